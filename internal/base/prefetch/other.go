//go:build (!amd64 && !arm64) || purego

package prefetch

import "unsafe"

// Lines does nothing on this processor.
func Lines([]unsafe.Pointer) {}

// Arcs does nothing on this processor.
func Arcs(*uint32, *float64, int) {}

// Entries does nothing on this processor.
func Entries(unsafe.Pointer, uintptr, *uint32, int) {}

// EntriesToWrite does nothing on this processor.
func EntriesToWrite(unsafe.Pointer, uintptr, *uint32, int) {}
