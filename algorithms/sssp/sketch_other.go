//go:build !amd64

package sssp

import "github.com/tidegraph/tidegraph/graph"

func (s sketch) sift(ends []graph.Vertex, weights []float64, base, horizon key) (gains, tight uint64) {
	return s.siftPlainly(ends, weights, base, horizon)
}
