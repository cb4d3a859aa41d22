// Package shared has the tools that shared-memory graph algorithms are built from.
package shared

import (
	"sync"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/internal/base/loopclock"
)

// For covers 0 to n-1 with calls to body, each for a range of at most grain items.
// Up to threads goroutines, numbered from 0, take ranges as they become free; the
// caller's is number 0, and is the only one when a single range covers all.
func For(threads, n, grain int, body func(thread, lo, hi int)) {
	threads = min(threads, (n+grain-1)/grain)
	if threads <= 1 {
		for lo := 0; lo < n; lo += grain {
			body(0, lo, min(lo+grain, n))
		}
		return
	}
	loopclock.Start()
	defer loopclock.Stop()
	var next atomic.Int64
	work := func(thread int) {
		for {
			lo := int(next.Add(int64(grain))) - grain
			if lo >= n {
				return
			}
			body(thread, lo, min(lo+grain, n))
		}
	}
	var group sync.WaitGroup
	for thread := 1; thread < threads; thread++ {
		group.Go(func() { work(thread) })
	}
	work(0)
	group.Wait()
}
