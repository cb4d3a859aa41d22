package mst

import (
	"cmp"
	"math"

	"github.com/tidegraph/tidegraph/graph"
)

// afterAll follows every edge in the order.
var afterAll = graph.Edge{Weight: math.Inf(1)}

// edgeOf returns the edge between u and v with From < To, which the order relies on.
func edgeOf(u, v graph.Vertex, weight float64) graph.Edge {
	return graph.Edge{From: min(u, v), To: max(u, v), Weight: weight}
}

// lighter is the total order on edges.
func lighter(a, b graph.Edge) bool {
	if a.Weight != b.Weight {
		return a.Weight < b.Weight
	}
	return endsKey(a) < endsKey(b)
}

// compareEdges is lighter as a three-way comparison.
func compareEdges(a, b graph.Edge) int {
	if a.Weight != b.Weight {
		return cmp.Compare(a.Weight, b.Weight)
	}
	return compareEnds(a, b)
}

func compareEnds(a, b graph.Edge) int { return cmp.Compare(endsKey(a), endsKey(b)) }

func endsKey(e graph.Edge) uint64 { return uint64(e.From)<<32 | uint64(e.To) }

// weightKey maps weights to integers in the same order. The two zeros share a key.
func weightKey(w float64) uint64 {
	if w < 0 {
		return ^math.Float64bits(w)
	}
	return math.Float64bits(w) | 1<<63
}

// rank is a weight in half the space. A lower rank means a lower weight; equal ranks decide
// nothing. The rank of a weight is above 0 and below noRank.
type rank uint32

const noRank = rank(math.MaxUint32)

func rankOf(w float64) rank { return rank(weightKey(w) >> 32) }
