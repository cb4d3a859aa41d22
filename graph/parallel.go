package graph

import "sync"

// inParallel covers 0 to n-1 with calls to body, for ranges of at most grain items that are
// dealt to the threads in turn. A single range costs no goroutine.
func inParallel(threads, n, grain int, body func(thread, lo, hi int)) {
	threads = max(min(threads, (n+grain-1)/grain), 1)
	hand := func(thread int) {
		for lo := thread * grain; lo < n; lo += threads * grain {
			body(thread, lo, min(lo+grain, n))
		}
	}
	var others sync.WaitGroup
	for thread := 1; thread < threads; thread++ {
		others.Go(func() { hand(thread) })
	}
	hand(0)
	others.Wait()
}
