package service

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"
	"time"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkRequests also reports the CPU time of the whole process, which a busy machine disturbs less than the clock.
func BenchmarkRequests(b *testing.B) {
	var ring strings.Builder
	for v := range 100 {
		fmt.Fprintf(&ring, "+ %d %d 1.5\n", v, (v+1)%100)
	}
	s := newService(b, Access{})
	exchange{"POST /api/batches?wait=exact", "", ring.String() + "+ a 0", 200, ""}.run(b, s)
	// Vertex 32 is in the middle of a page of facts.
	for _, target := range []string{"vertex?id=32", "status", "closeness", "timeline"} {
		b.Run(target, func(b *testing.B) {
			r := httptest.NewRequest(http.MethodGet, "http://localhost/api/"+target, nil)
			b.ReportAllocs()
			began := cpuTime(b)
			for b.Loop() {
				w := httptest.NewRecorder()
				s.ServeHTTP(w, r)
				if w.Code != http.StatusOK {
					b.Fatalf("got %d %s", w.Code, w.Body)
				}
			}
			b.ReportMetric(float64(cpuTime(b)-began)/float64(b.N), "cpu-ns/op")
		})
	}
}
