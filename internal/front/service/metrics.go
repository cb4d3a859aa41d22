package service

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

func newRequestHistogram() *prometheus.HistogramVec {
	options := prometheus.HistogramOpts{Namespace: "tidegraph", Name: "http_request_seconds", Help: "Time to answer a request.", Buckets: app.LatencyBounds[:]}
	return prometheus.NewHistogramVec(options, []string{"route", "code"})
}

func (s *Service) metrics() handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(s.requests, prometheus.CollectorFunc(s.collect), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	scrape := promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	return func(r request) error {
		scrape.ServeHTTP(r.w, r.Request)
		return nil
	}
}

type statusMetric struct {
	name, help string
	kind       prometheus.ValueType
	value      int64
}

func statusMetrics(s coordinator.Status, backlog int) []statusMetric {
	const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
	bit := map[bool]int64{true: 1}
	return []statusMetric{
		{"version", "The version that all workers have.", gauge, int64(s.Version)},
		{"exact", "1 if all results of this version are exact.", gauge, bit[s.Exact]},
		{"paused", "1 if closeness is paused.", gauge, bit[s.Paused]},
		{"targets", "Targets of closeness.", gauge, int64(s.Targets)},
		{"targets_done", "Targets that are exact for this version.", gauge, int64(s.TargetsDone)},
		{"workers", "Workers at work.", gauge, int64(len(s.Workers))},
		{"worker_peak_memory_bytes", "The workers' peaks of memory, added up.", gauge, s.PeakMemory},
		{"backlog", "Posted batches under way.", gauge, int64(backlog)},
		{"lost_workers_total", "Workers lost.", counter, int64(s.Losses)},
		{"rounds_total", "Rounds of the present workers.", counter, int64(s.AllRounds)},
		{"exchanged_bytes_total", "Bytes that the present workers have sent each other.", counter, s.BytesExchanged},
	}
}

// collect reads one status for each scrape, so that its values belong together. It has
// none during the start, where a version of 0 would look like lost batches.
func (s *Service) collect(out chan<- prometheus.Metric) {
	latencies := s.app.Latencies()
	buckets := map[float64]uint64{}
	for i, bound := range app.LatencyBounds {
		buckets[bound] = latencies.Within[i]
	}
	versions := prometheus.NewDesc("tidegraph_version_seconds", "Time from a batch until its results are ready or overtaken.", nil, nil)
	out <- prometheus.MustNewConstHistogram(versions, latencies.Versions, latencies.Seconds, buckets)
	if _, ready := s.app.Phase(); !ready {
		return
	}
	for _, m := range statusMetrics(s.app.Work(), len(s.waiting)) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("tidegraph_"+m.name, m.help, nil, nil), m.kind, float64(m.value))
	}
}
