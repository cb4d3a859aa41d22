package generate_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

func smallGraph(directed bool) *graph.Graph {
	n, edges, _ := generate.Grid{Rows: 1, Cols: 9}.Generate()
	g, _ := graph.New(n, directed, edges)
	return g
}

func TestEveryUpdateTakesEffect(t *testing.T) {
	for i, s := range []generate.Updates{
		{Batches: 8, Size: 1},                // to no edge
		{Batches: 4, Size: 7, Insertions: 1}, // to a complete graph, if undirected
		{Batches: 40, Size: 1, Insertions: .75},
		{Batches: 9, Size: 900, Insertions: .5},
	} {
		for _, directed := range []bool{false, true} {
			g := smallGraph(directed)
			batches, err := s.Generate(g)
			if err != nil {
				t.Fatal(err)
			}
			unapplied, insertions := slices.Collect(batches), 0
			var applied [][]graph.Change
			for batch := range batches {
				applied = append(applied, batch)
				for _, c := range batch {
					d := g.Apply([]graph.Change{c}, 1)
					if len(d.Edges) != 1 || d.Edges[0].Inserted() != (c.Op == graph.SetEdge) {
						t.Fatalf("case %d: %+v gave %+v", i, c, d)
					}
					if c.Op == graph.SetEdge {
						insertions++
					}
				}
			}
			if float64(insertions) != s.Insertions*float64(s.Batches*s.Size) || !reflect.DeepEqual(applied, unapplied) {
				t.Errorf("case %d: %d insertions, or applying the batches changed them", i, insertions)
			}
		}
	}
}

func TestImpossibleUpdatesAreRefused(t *testing.T) {
	for _, s := range []generate.Updates{{}, {Batches: 9, Size: 1}, {Batches: 1, Size: 29, Insertions: 1}, {Batches: 1, Size: 1, Insertions: math.NaN()}} {
		if _, err := s.Generate(smallGraph(false)); err == nil {
			t.Errorf("%+v was accepted", s)
		}
	}
}
