// Package loopclock adds up the time during which this process runs a loop on several threads.
// The rest of a method's time is what more cores cannot shorten, which the suite methods reports.
package loopclock

import (
	"sync"
	"time"
)

var clock struct {
	sync.Mutex
	running int
	since   time.Time
	total   time.Duration
}

// Start says that a loop begins. Loops may nest and overlap, and their common time counts once.
func Start() {
	clock.Lock()
	defer clock.Unlock()
	if clock.running++; clock.running == 1 {
		clock.since = time.Now()
	}
}

// Stop says that a loop has ended.
func Stop() {
	clock.Lock()
	defer clock.Unlock()
	if clock.running--; clock.running == 0 {
		clock.total += time.Since(clock.since)
	}
}

// Total returns the time up to the last moment at which no loop ran.
func Total() time.Duration {
	clock.Lock()
	defer clock.Unlock()
	return clock.total
}
