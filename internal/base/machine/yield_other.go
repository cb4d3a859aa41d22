//go:build !linux

package machine

// lowerThreadPriority does nothing where a niceness belongs to the whole process.
func lowerThreadPriority() {}
