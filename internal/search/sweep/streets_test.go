package sweep

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

var absent = math.Inf(1)

// arcs is one vertex's arcs in one direction.
type arcs struct {
	ends    []uint32
	weights []float64
}

// streets is the two graphs of a batch, with an order of elimination.
type streets struct {
	*rand.Rand
	directed bool
	scale    float64
	weights  []float64 // to draw from
	order    []uint32
	lists    [2][2][]arcs // by version, direction and id
}

func newStreets(n int, directed bool, weights ...float64) *streets {
	s := &streets{Rand: rand.New(rand.NewPCG(uint64(n), uint64(len(weights)))), directed: directed, scale: 1, weights: weights}
	for v := range uint32(n) {
		s.order = append(s.order, v)
	}
	s.grow(n)
	return s
}

// grid returns a square of streets in nested dissection order. If it is directed, half of them are one-way.
func grid(width int, directed bool, weights ...float64) *streets {
	s := newStreets(width*width, directed, weights...)
	street := func(u, v int) {
		if s.IntN(2) == 0 {
			u, v = v, u
		}
		if s.set(u, v, s.draw()); directed && s.IntN(2) == 0 {
			s.set(v, u, s.draw())
		}
	}
	for v := range width * width {
		if v%width > 0 {
			street(v-1, v)
		}
		if v >= width {
			street(v-width, v)
		}
	}
	s.order = dissected(nil, 0, [2]int{width, width}, [2]int{1, width})
	s.settle()
	return s
}

// dissected appends the ids of a rectangle: those of its two halves, and then the line between them.
func dissected(order []uint32, corner int, size, stride [2]int) []uint32 {
	if size[0] < size[1] {
		size, stride = [2]int{size[1], size[0]}, [2]int{stride[1], stride[0]}
	}
	if size[1] == 0 {
		return order
	}
	half := size[0] / 2
	order = dissected(order, corner, [2]int{half, size[1]}, stride)
	order = dissected(order, corner+(half+1)*stride[0], [2]int{size[0] - half - 1, size[1]}, stride)
	for i := range size[1] {
		order = append(order, uint32(corner+half*stride[0]+i*stride[1]))
	}
	return order
}

func (s *streets) bound() int { return len(s.lists[After][Out]) }

func (s *streets) draw() float64 { return s.weights[s.IntN(len(s.weights))] }

func (s *streets) grow(ids int) {
	for version := range s.lists {
		for d, lists := range s.lists[version] {
			s.lists[version][d] = append(lists, make([]arcs, ids)...)
		}
	}
}

// settle makes the graph after the batch the one before it too.
func (s *streets) settle() {
	for d, lists := range s.lists[After] {
		copy(s.lists[Before][d], lists)
	}
}

// set changes an edge of the graph after the batch.
func (s *streets) set(u, v int, weight float64) graph.EdgeChange {
	change := graph.EdgeChange{From: graph.Vertex(u), To: graph.Vertex(v), Old: absent, New: weight}
	put := func(d Direction, from, to int) {
		list := &s.lists[After][d][from]
		ends, weights := slices.Clone(list.ends), slices.Clone(list.weights)
		if i := slices.Index(ends, uint32(to)); i >= 0 {
			change.Old = weights[i]
			ends, weights = slices.Delete(ends, i, i+1), slices.Delete(weights, i, i+1)
		}
		if weight != absent {
			ends, weights = append(ends, uint32(to)), append(weights, weight)
		}
		*list = arcs{ends, weights}
	}
	put(Out, u, v)
	if put(In, v, u); !s.directed {
		put(Out, v, u)
		put(In, u, v)
	}
	return change
}

// churn deletes or reweighs so many edges.
func (s *streets) churn(count int) (changes []graph.EdgeChange) {
	for len(changes) < count {
		u, weight := s.IntN(s.bound()), s.draw()
		if s.IntN(4) == 0 {
			weight = absent
		}
		if ends := s.lists[After][Out][u].ends; len(ends) > 0 {
			changes = append(changes, s.set(u, int(ends[s.IntN(len(ends))]), weight))
		}
	}
	return changes
}

func (s *streets) roots(count int) (roots []graph.Vertex) {
	for _, v := range s.Perm(s.bound())[:count] {
		roots = append(roots, graph.Vertex(v))
	}
	return roots
}

func (s *streets) graph() *Graph {
	return &Graph{Directed: s.directed, Bound: s.bound(), Scale: s.scale, Arcs: func(version Version, d Direction, v uint32) ([]uint32, []float64) {
		list := s.lists[version][d][v]
		return list.ends, list.weights
	}}
}

func (s *streets) build(t *testing.T, batch ...graph.EdgeChange) *Hierarchy {
	t.Helper()
	h, err := New(t.Context(), s.graph(), s.order, batch)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// advance returns the work that it took.
func (s *streets) advance(t *testing.T, h *Hierarchy, lag []graph.EdgeChange, batch ...graph.EdgeChange) Work {
	t.Helper()
	was := h.Work()
	if err := h.Advance(t.Context(), s.graph(), lag, batch); err != nil {
		t.Fatal(err)
	}
	return Work{h.Work().Eliminations - was.Eliminations, h.Work().Triangles - was.Triangles}
}

// distances is the oracle: Bellman and Ford's method, with a queue.
func (s *streets) distances(version Version, d Direction, root graph.Vertex) []float64 {
	distance := slices.Repeat([]float64{absent}, s.bound())
	distance[root] = 0
	for queue := []uint32{uint32(root)}; len(queue) > 0; queue = queue[1:] {
		list := s.lists[version][d.opposite()][queue[0]]
		for i, v := range list.ends {
			if over := distance[queue[0]] + list.weights[i]*s.scale; over < distance[v] {
				distance[v], queue = over, append(queue, v)
			}
		}
	}
	return distance
}

// near allows for rounding, but for no error of a whole unit in the distances of these tests.
func near(got, want float64) bool {
	return got == want || math.Abs(got-want) <= 1e-13*min(got, want)
}

func laneOf(h *Hierarchy, row *lanes.Row, lane int) float64 {
	switch {
	case h.Floats():
		return row[lane]
	case row.Whole()[lane] == lanes.Infinity:
		return absent
	}
	return float64(row.Whole()[lane])
}

// swept returns the distances by version, root and id.
func swept(t *testing.T, h *Hierarchy, d Direction, roots []graph.Vertex) (distances [2][][]float64) {
	t.Helper()
	for version := range distances {
		for range roots {
			distances[version] = append(distances[version], slices.Repeat([]float64{absent}, len(h.place)))
		}
	}
	fits := new(Sweeper).both(h, d, roots, func(lo uint32, was, now []lanes.Row) {
		for version, rows := range [2][]lanes.Row{was, now} {
			for i := range rows {
				for lane := range roots {
					distances[version][lane][h.vertex[int(lo)+i]] = laneOf(h, &rows[i], lane)
				}
			}
		}
	})
	if !fits {
		t.Fatal("the distances have outgrown the lanes")
	}
	return distances
}

// verify holds the sweeps of both graphs in both directions to the oracle.
func (s *streets) verify(t *testing.T, h *Hierarchy, roots []graph.Vertex) {
	t.Helper()
	for _, d := range []Direction{Out, In} {
		for version, byRoot := range swept(t, h, d, roots) {
			for lane, root := range roots {
				for v, want := range s.distances(Version(version), d, root) {
					if got := byRoot[lane][v]; !near(got, want) {
						t.Fatalf("version %d, direction %d: the distance between %d and root %d is %v, want %v", version, d, v, root, got, want)
					}
				}
			}
		}
	}
}

// verifyMeasure holds the tallies of Measure to the oracle, and returns its result.
func (s *streets) verifyMeasure(t *testing.T, h *Hierarchy, roots []graph.Vertex) bool {
	t.Helper()
	type sums struct{ reached, farness, harmonic, longest float64 }
	got, want := make([]sums, s.bound()), make([]sums, s.bound())
	for _, root := range roots {
		for v, distance := range s.distances(After, Out, root) {
			if w := &want[v]; distance == 0 {
				w.reached++
			} else if distance != absent {
				*w = sums{w.reached + 1, w.farness + distance, w.harmonic + 1/distance, max(w.longest, distance)}
			}
		}
	}
	var sweeper Sweeper
	fits := sweeper.Measure(h, Out, roots)
	sweeper.Tallies(h, func(v uint32, _, now *lanes.Tally) {
		total := func(sum int) float64 { return now.High[sum] + now.Low[sum] }
		got[v] = sums{float64(now.Reached), total(lanes.Farness), total(lanes.Harmonic), now.Longest}
	})
	for v, w := range want {
		if g := got[v]; g.reached != w.reached || !near(g.farness, w.farness) || !near(g.harmonic, w.harmonic) || !near(g.longest, w.longest) {
			t.Fatalf("vertex %d has %+v, want %+v", v, g, w)
		}
	}
	return fits
}
