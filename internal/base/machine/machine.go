// Package machine says what this process may use of the machine it runs on.
package machine

import (
	"os"
	"runtime"
	"strings"
)

// Cores returns the number of threads that can run at once, after CPU
// affinity, cgroup quotas and GOMAXPROCS.
func Cores() int { return runtime.GOMAXPROCS(0) }

// CoreSet names the cores that this process is bound to, or is empty where the system does not say.
func CoreSet() string {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "Cpus_allowed_list:")
	set, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(set)
}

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
