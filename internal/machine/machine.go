// Package machine says what this process may use of the machine it runs on.
package machine

import "runtime"

// Cores returns the number of threads that can run at once, after CPU
// affinity, cgroup quotas and GOMAXPROCS.
func Cores() int { return runtime.GOMAXPROCS(0) }

// Share fills in whichever of workers and threads is 0 so that together they
// use all cores. Threads share rows where workers must exchange them, so it
// prefers few workers, but at least two where two cores exist.
func Share(cores, workers, threads int) (int, int) {
	const preferredThreads = 8
	switch {
	case workers == 0 && threads == 0:
		workers = max(min(2, cores), cores/preferredThreads)
	case workers == 0:
		workers = max(min(2, cores), cores/threads)
	}
	if threads == 0 {
		threads = (cores + workers - 1) / workers
	}
	return workers, threads
}
