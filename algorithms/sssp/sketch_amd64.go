package sssp

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/tidegraph/tidegraph/graph"
)

// sift is siftPlainly, in vector instructions where the processor has them.
func (s sketch) sift(ends []graph.Vertex, weights []float64, base, horizon key) (gains, tight uint64) {
	if !cpu.X86.HasAVX2 || len(s) > 1<<30 { // a gather takes ids for signed numbers
		return s.siftPlainly(ends, weights, base, horizon)
	}
	return siftAVX2(unsafe.SliceData(s), unsafe.SliceData(ends), unsafe.SliceData(weights), len(ends), base, horizon)
}

// siftAVX2 takes from 1 to 64 arcs.
//
//go:noescape
func siftAVX2(s *uint32, ends *graph.Vertex, weights *float64, n int, base, horizon key) (gains, tight uint64)
