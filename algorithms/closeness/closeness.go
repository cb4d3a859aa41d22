// Package closeness turns sums of shortest distances into centrality scores, estimates
// them from a sample of the distances, and checks such sums against a plain serial algorithm.
package closeness

import (
	"fmt"
	"slices"
	"sort"

	"github.com/tidegraph/tidegraph/graph"
)

// Sums condenses the finite distances between one vertex and all the others.
type Sums struct {
	Reached      int64   // how many there are
	Farness      float64 // their sum
	Harmonic     float64 // the sum of their inverses, leaving out zeros
	Eccentricity float64 // the largest, or 0
}

// Total adds up the sums of many vertices. Its Eccentricity is the largest, so
// over a whole graph it is the diameter.
func Total(all []Sums) Sums {
	var total Sums
	for _, s := range all {
		total.Reached += s.Reached
		total.Farness += s.Farness
		total.Harmonic += s.Harmonic
		total.Eccentricity = max(total.Eccentricity, s.Eccentricity)
	}
	return total
}

// Formula defines closeness for a vertex that reaches r others at total
// distance S in a graph of n vertices.
type Formula int

const (
	// WassermanFaust is r²/((n−1)S), which does not favour small components.
	WassermanFaust Formula = iota
	// Reachable is r/S, the inverse of the mean distance.
	Reachable
	// Raw is 1/S.
	Raw
)

var formulaNames = []string{"wf", "reachable", "raw"}

// ParseFormula is the inverse of Formula.String.
func ParseFormula(name string) (Formula, error) {
	i := slices.Index(formulaNames, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown formula %q: use wf, reachable or raw", name)
	}
	return Formula(i), nil
}

// String returns "wf", "reachable" or "raw".
func (f Formula) String() string { return formulaNames[f] }

// Score returns the closeness of a vertex in a graph of n vertices. It is 0 where S is 0.
func (f Formula) Score(s Sums, n int) float64 { return f.score(float64(s.Reached), s.Farness, n) }

func (f Formula) score(r, farness float64, n int) float64 {
	switch {
	case farness == 0:
		return 0
	case f == Raw:
		return 1 / farness
	case f == Reachable:
		return r / farness
	default:
		return r * r / (float64(n-1) * farness)
	}
}

// Direction says which distances of a vertex count. It matters only in a directed graph.
type Direction int

const (
	// Out counts distances from the vertex.
	Out Direction = iota
	// In counts distances to the vertex.
	In
)

var directionNames = []string{"out", "in"}

// ParseDirection is the inverse of Direction.String.
func ParseDirection(name string) (Direction, error) {
	i := slices.Index(directionNames, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown direction %q: use out or in", name)
	}
	return Direction(i), nil
}

// String returns "out" or "in".
func (d Direction) String() string { return directionNames[d] }

// Top returns the k vertices of highest score, best first; ties keep their
// given order. It is meant for small k, where it takes one pass.
func Top(vertices []graph.Vertex, score func(graph.Vertex) float64, k int) []graph.Vertex {
	var top []graph.Vertex
	for _, v := range vertices {
		s := score(v)
		if at := sort.Search(len(top), func(i int) bool { return score(top[i]) < s }); at < k {
			top = slices.Insert(top[:min(len(top), k-1)], at, v)
		}
	}
	return top
}
