//go:build (amd64 || arm64) && !purego

package prefetch

import "unsafe"

// Lines requests the cache lines at some addresses.
//
//go:noescape
func Lines(addresses []unsafe.Pointer)
