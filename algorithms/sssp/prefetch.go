//go:build amd64 || arm64

package sssp

import (
	"unsafe"

	"github.com/tidegraph/tidegraph/graph"
)

// These ask the processor to bring memory into its cache. Unlike loads, they do not hold up the instructions after them.

// prefetchArcs asks for n ends and n weights.
//
//go:noescape
func prefetchArcs(ends *graph.Vertex, weights *float64, n int)

// prefetchEntries asks for the entries of n vertices in an array.
//
//go:noescape
func prefetchEntries(base unsafe.Pointer, size uintptr, vertices *graph.Vertex, n int)

// prefetchToWrite also takes them out of the caches of other cores.
//
//go:noescape
func prefetchToWrite(base unsafe.Pointer, size uintptr, vertices *graph.Vertex, n int)
