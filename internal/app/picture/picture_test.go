package picture

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func lattice(side int) *graph.Graph {
	var edges []graph.Edge
	for v := range graph.Vertex(side * side) {
		if int(v)%side > 0 {
			edges = append(edges, graph.Edge{From: v - 1, To: v, Weight: 1})
		}
		if int(v) >= side {
			edges = append(edges, graph.Edge{From: v - graph.Vertex(side), To: v, Weight: 1})
		}
	}
	g, _ := graph.New(side*side, false, edges)
	return g
}

func TestALatticeIsDrawnAsOne(t *testing.T) {
	for _, side := range []int{6, 45} { // with every vertex a pivot, and with only some
		part := Whole(lattice(side))
		points, _ := part.Layout(nil)
		step := distance(points[0], points[side-1]) / float64(side-1)
		for _, e := range part.Edges {
			if ratio := distance(points[e.A], points[e.B]) / step; ratio < 0.6 || ratio > 1.5 {
				t.Fatalf("with side %d, the edge %v is %.2f steps long", side, e, ratio)
			}
		}
		if diagonal := distance(points[0], points[side*side-1]) / step / float64(side-1); math.Abs(diagonal-math.Sqrt2) > 0.15 {
			t.Errorf("with side %d, the diagonal is %.2f sides long", side, diagonal)
		}
	}
}

func TestEveryVertexGetsAPlaceOfItsOwn(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := int(seed)
		edges, pairs := make([]graph.Edge, rng.IntN(2*n+1)), map[[2]graph.Vertex]bool{}
		for i := range edges {
			e := graph.Edge{From: graph.Vertex(rng.IntN(n)), To: graph.Vertex(rng.IntN(n)), Weight: []float64{0, 1, 2, 1e250, 1e-250}[rng.IntN(5)]}
			if edges[i] = e; e.From != e.To {
				pairs[[2]graph.Vertex{min(e.From, e.To), max(e.From, e.To)}] = true
			}
		}
		g, _ := graph.New(n, seed%2 == 0, edges)
		part := Whole(g)
		points, _ := part.Layout(nil)
		if len(points) != n || len(part.Edges) != len(pairs) {
			t.Fatalf("seed %d: %d points and %d edges, want %d and %d", seed, len(points), len(part.Edges), n, len(pairs))
		}
		for v, p := range points {
			if inside := min(real(p), imag(p)) >= 0 && max(real(p), imag(p)) <= 1; !inside || slices.Index(points, p) != v {
				t.Fatalf("seed %d: vertex %d is at %v", seed, v, p)
			}
		}
	}
}

func TestGivenPlacesAreKeptIfNearlyAllHaveOne(t *testing.T) {
	part, given, same := Whole(lattice(5)), map[int]Point{}, map[int]Point{}
	for v := range 25 {
		given[v], same[v] = complex(float64(10+v%5), float64(v/5)), 0
	}
	delete(given, 12)
	if points, asGiven := part.Layout(given); !asGiven || points[7] != complex(0.5, 0.25) || distance(points[12], points[7]) > 0.02 {
		t.Errorf("vertices 7 and 12 are at %v and %v", points[7], points[12])
	}
	for _, useless := range []map[int]Point{same, {0: 1, 1: 2}} {
		if _, asGiven := part.Layout(useless); asGiven {
			t.Errorf("the places %v were used", useless)
		}
	}
}

func TestSurroundingsAreTheNearestVertices(t *testing.T) {
	const side, centre = 180, 90*180 + 90
	g := lattice(side)
	part, last := Surroundings(g, centre), 0.0
	for _, v := range part.Vertices {
		steps := math.Abs(float64(int(v)%side-90)) + math.Abs(float64(int(v)/side-90))
		if steps < last {
			t.Fatalf("vertex %d is %v steps away, and comes after one at %v", v, steps, last)
		}
		last = steps
	}
	if Fits(g) || len(part.Vertices) != surroundingsSize.vertices || part.Vertices[0] != centre || last != 22 {
		t.Errorf("the part has %d vertices, up to %v steps away", len(part.Vertices), last)
	}
}
