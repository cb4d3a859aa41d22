package machine

import (
	"runtime"
	"sync/atomic"
)

var yielding atomic.Bool

// YieldCores says that from now on the work that calls Background is to give way to all other. It does nothing before OwnProcess.
func YieldCores() { yielding.Store(ownProcess.Load()) }

// Background lowers the priority of the calling goroutine for the rest of its life, after YieldCores.
// Its thread ends with it, since a process without privileges cannot raise a priority again.
func Background() {
	if yielding.Load() {
		runtime.LockOSThread()
		lowerThreadPriority()
	}
}
