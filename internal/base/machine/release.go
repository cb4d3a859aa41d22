package machine

import (
	"runtime"
	"runtime/debug"
	"sync/atomic"
)

var ownProcess atomic.Bool

// OwnProcess says that the process is one of Tidegraph's binaries, and not a program that uses it as a library.
func OwnProcess() { ownProcess.Store(true) }

// ReleaseMemory gives garbage back to the system at once, so that what comes next does not add to the peak.
// It does nothing before OwnProcess, since a library must leave the collector alone.
func ReleaseMemory() {
	if ownProcess.Load() {
		debug.FreeOSMemory()
	}
}

// ReuseMemory collects garbage at once, so that the next large arrays take the place of the last. Touching fresh
// memory costs up to four seconds a gigabyte on virtual machines. It too does nothing before OwnProcess.
func ReuseMemory() {
	if ownProcess.Load() {
		runtime.GC()
	}
}
