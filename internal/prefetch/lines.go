//go:build (amd64 || arm64) && !purego

package prefetch

import "unsafe"

// Lines requests the cache lines at four addresses.
//
//go:noescape
func Lines(a, b, c, d unsafe.Pointer)
