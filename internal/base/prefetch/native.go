//go:build (amd64 || arm64) && !purego

package prefetch

import "unsafe"

// Lines requests the cache lines at some addresses.
//
//go:noescape
func Lines(addresses []unsafe.Pointer)

// Arcs requests n ends and n weights, for n of 1 or more.
//
//go:noescape
func Arcs(ends *uint32, weights *float64, n int)

// Entries requests the entries of n vertices in an array whose entries have the given size.
//
//go:noescape
func Entries(base unsafe.Pointer, size uintptr, vertices *uint32, n int)

// EntriesToWrite also takes the entries out of the caches of other cores.
//
//go:noescape
func EntriesToWrite(base unsafe.Pointer, size uintptr, vertices *uint32, n int)
