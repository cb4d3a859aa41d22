//go:build !linux || race

package machine

// PreferHugePages does nothing on this system, or under the race detector, which would write to twice the advised memory.
func PreferHugePages(int64) (withdraw func()) { return func() {} }
