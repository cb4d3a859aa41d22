package results_test

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
)

// field has ten exact vertices that score 1/2 and more, and then the given ones.
func field(others ...closeness.Estimate) *results.ClosenessTable {
	t := &results.ClosenessTable{Formula: closeness.Raw, Name: func(v graph.Vertex) string { return strconv.Itoa(int(v)) }}
	for i := range 10 {
		t.Estimates = append(t.Estimates, closeness.Estimate{Closeness: 0.5 + float64(i)})
	}
	t.Estimates = append(t.Estimates, others...)
	for v := range t.Estimates {
		t.Vertices, t.Sums = append(t.Vertices, graph.Vertex(v)), append(t.Sums, closeness.Sums{})
	}
	return t
}

func TestMembershipAddsUpTheChancesOfAnUpset(t *testing.T) {
	for _, c := range []struct {
		others     []closeness.Estimate
		contenders int
		confidence float64
	}{
		{[]closeness.Estimate{{Closeness: 0.5}, {Closeness: 0.25, Error: 0.01}}, 0, 1},
		{[]closeness.Estimate{{Closeness: 0.25, Error: 0.25}, {Closeness: 0.375, Error: 0.125}}, 0, 0.95},
		{[]closeness.Estimate{{Closeness: 0.5, Error: 0.1}}, 1, 0.5},
		{[]closeness.Estimate{{Closeness: 0.625, Error: 0.25}}, 1, 0},
	} {
		if got := field(c.others...).Outline().Membership; got.Contenders != c.contenders || math.Abs(got.Confidence-c.confidence) > 1e-4 {
			t.Errorf("beside %+v got %+v, want %d and %g", c.others, got, c.contenders, c.confidence)
		}
	}
}

func TestAnExactLeaderRaisesTheBarOfTheRace(t *testing.T) {
	race := field(closeness.Estimate{Closeness: 0.45, Error: 0.05}, closeness.Estimate{Closeness: 0.48, Error: 0.1}, closeness.Estimate{Closeness: 0.3, Error: 0.01}).Race()
	if next := race.Next(1); !slices.Equal(next, []graph.Vertex{11}) || !race.Open() {
		t.Fatalf("the race begins with %v, and open is %v", next, race.Open())
	}
	if race.Settle(11, closeness.Sums{Reached: 5, Farness: 1 / 0.6}); race.Open() {
		t.Error("a vertex that cannot reach 0.6 is still in the race")
	}
}
