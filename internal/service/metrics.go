package service

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tidegraph/tidegraph/internal/coordinator"
)

type metrics struct {
	handler  http.Handler
	requests *prometheus.HistogramVec
	versions prometheus.Histogram
}

func newMetrics(s *Service) *metrics {
	histogram := func(name, help string) prometheus.HistogramOpts {
		return prometheus.HistogramOpts{Namespace: "tidegraph", Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(0.00025, 4, 11)}
	}
	m := &metrics{
		requests: prometheus.NewHistogramVec(histogram("http_request_seconds", "Time to answer a request."), []string{"route", "code"}),
		versions: prometheus.NewHistogram(histogram("version_seconds", "Time from a batch until its results are ready or overtaken.")),
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(m.requests, m.versions, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	type status = coordinator.Status
	for _, metric := range []struct {
		name, help string
		counter    bool
		value      func(*status) int64
	}{
		{"version", "The version that all workers have.", false, func(s *status) int64 { return int64(s.Version) }},
		{"targets", "Targets of closeness.", false, func(s *status) int64 { return int64(s.Targets) }},
		{"targets_done", "Targets that are exact for this version.", false, func(s *status) int64 { return int64(s.TargetsDone) }},
		{"workers", "Workers at work.", false, func(s *status) int64 { return int64(len(s.Workers)) }},
		{"worker_peak_memory_bytes", "The workers' peaks of memory, added up.", false, func(s *status) int64 { return s.PeakMemory }},
		{"backlog", "Posted batches under way.", false, func(*status) int64 { return int64(len(s.waiting)) }},
		{"lost_workers_total", "Workers lost.", true, func(s *status) int64 { return int64(s.Losses) }},
		{"rounds_total", "Rounds of the present workers.", true, func(s *status) int64 { return int64(s.Rounds) }},
		{"exchanged_bytes_total", "Bytes that the present workers have sent each other.", true, func(s *status) int64 { return s.BytesExchanged }},
	} {
		options := prometheus.Opts{Namespace: "tidegraph", Name: metric.name, Help: metric.help}
		read := func() float64 {
			if backend := s.backend.Load(); backend != nil {
				return float64(metric.value(new(backend.Session.Status())))
			}
			return 0
		}
		if metric.counter {
			registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts(options), read))
		} else {
			registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts(options), read))
		}
	}
	m.handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	return m
}

func (m *metrics) observe(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
}

func (s *Service) serveMetrics(r request) error {
	s.metrics.handler.ServeHTTP(r.w, r.Request)
	return nil
}
