package service

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tidegraph/tidegraph/internal/results"
)

type metrics struct {
	handler  http.Handler
	requests *prometheus.HistogramVec
}

func newMetrics(s *Service) *metrics {
	options := prometheus.HistogramOpts{Namespace: "tidegraph", Name: "http_request_seconds", Help: "Time to answer a request.", Buckets: results.LatencyBounds[:]}
	m := &metrics{requests: prometheus.NewHistogramVec(options, []string{"route", "code"})}
	registry := prometheus.NewRegistry()
	registry.MustRegister(m.requests, statusCollector{s}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	m.handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	return m
}

type statusMetric struct {
	name, help string
	kind       prometheus.ValueType
	value      int64
}

func statusMetrics(s *results.Metrics, backlog int) []statusMetric {
	const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
	bit := map[bool]int64{true: 1}
	return []statusMetric{
		{"version", "The version that all workers have.", gauge, int64(s.Version)},
		{"exact", "1 if all results of this version are exact.", gauge, bit[s.Exact]},
		{"paused", "1 if closeness is paused.", gauge, bit[s.Paused]},
		{"targets", "Targets of closeness.", gauge, int64(s.Targets)},
		{"targets_done", "Targets that are exact for this version.", gauge, int64(s.TargetsDone)},
		{"workers", "Workers at work.", gauge, int64(s.Workers)},
		{"worker_peak_memory_bytes", "The workers' peaks of memory, added up.", gauge, s.PeakMemory},
		{"backlog", "Posted batches under way.", gauge, int64(backlog)},
		{"lost_workers_total", "Workers lost.", counter, int64(s.Lost)},
		{"rounds_total", "Rounds of the present workers.", counter, int64(s.Rounds)},
		{"exchanged_bytes_total", "Bytes that the present workers have sent each other.", counter, s.BytesExchanged},
	}
}

// statusCollector reads one status for each scrape, so that its values belong together. It has
// none during the start, where a version of 0 would look like lost batches.
type statusCollector struct{ service *Service }

func (statusCollector) Describe(chan<- *prometheus.Desc) {}

func (c statusCollector) Collect(out chan<- prometheus.Metric) {
	_, ready := c.service.app.Phase()
	now, buckets := c.service.app.Metrics(), map[float64]uint64{}
	for i, bound := range results.LatencyBounds {
		buckets[bound] = now.Within[i]
	}
	versions := prometheus.NewDesc("tidegraph_version_seconds", "Time from a batch until its results are ready or overtaken.", nil, nil)
	if out <- prometheus.MustNewConstHistogram(versions, now.Versions, now.Seconds, buckets); !ready {
		return
	}
	for _, m := range statusMetrics(&now, len(c.service.waiting)) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("tidegraph_"+m.name, m.help, nil, nil), m.kind, float64(m.value))
	}
}

func (m *metrics) observe(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
}

func (s *Service) serveMetrics(r request) error {
	s.metrics.handler.ServeHTTP(r.w, r.Request)
	return nil
}
