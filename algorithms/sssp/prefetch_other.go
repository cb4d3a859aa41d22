//go:build !amd64 && !arm64

package sssp

import (
	"unsafe"

	"github.com/tidegraph/tidegraph/graph"
)

func prefetchArcs(*graph.Vertex, *float64, int) {}

func prefetchEntries(unsafe.Pointer, uintptr, *graph.Vertex, int) {}

func prefetchToWrite(unsafe.Pointer, uintptr, *graph.Vertex, int) {}
