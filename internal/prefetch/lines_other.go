//go:build (!amd64 && !arm64) || purego

package prefetch

import "unsafe"

// Lines does nothing on this processor.
func Lines([]unsafe.Pointer) {}
