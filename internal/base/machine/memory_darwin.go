package machine

import (
	"math"

	"golang.org/x/sys/unix"
)

// FreeMemory returns three quarters of the installed memory, or math.MaxInt64
// if that is unknown. macOS keeps few pages free, so their count says little.
func FreeMemory() int64 {
	installed, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return math.MaxInt64
	}
	return int64(installed / 4 * 3)
}

// PeakMemory returns the largest resident size of this process so far, or 0 if that is unknown.
func PeakMemory() int64 {
	var usage unix.Rusage
	if unix.Getrusage(unix.RUSAGE_SELF, &usage) != nil {
		return 0
	}
	return usage.Maxrss
}
