package mst

import (
	"cmp"
	"math"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
)

// beforeAll precedes every edge in the order, and afterAll follows every edge.
var beforeAll, afterAll = graph.Edge{Weight: math.Inf(-1)}, graph.Edge{Weight: math.Inf(1)}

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
		return 1<<63 - math.Float64bits(-w)
	}
	return math.Float64bits(w) | 1<<63
}

// rank is a weight in half the space. A lower rank means a lower weight; equal ranks decide
// nothing. The rank of a weight is above 0.
type rank uint32

func rankOf(w float64) rank { return rank(weightKey(w) >> 32) }

// grade is an edge in half the space. A lower grade means a lighter edge; equal grades decide nothing. If the rank
// holds all of the weight, as it does for integers up to two million, the lower end breaks ties.
type grade uint64

// noGrade is above the grade of every edge, and of afterAll.
const noGrade = grade(math.MaxUint64)

// justBelow returns a floor for g that hardly any edge has, so that the next scan raises it.
func (g grade) justBelow() grade { return g - 1 }

// lower makes g no higher than floor, atomically, and reports whether it was.
func (g *grade) lower(floor grade) bool {
	for {
		old := atomic.LoadUint64((*uint64)(g))
		if grade(old) <= floor {
			return false
		}
		if atomic.CompareAndSwapUint64((*uint64)(g), old, uint64(floor)) {
			return true
		}
	}
}

func gradeOf(e graph.Edge) grade {
	key := weightKey(e.Weight)
	rest := 2 * uint32(e.From)
	if uint32(key) != 0 {
		rest = 1<<31 | uint32(key)>>1
	}
	return grade(key>>32<<32 | uint64(rest))
}
