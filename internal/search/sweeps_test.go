package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// streets is a changing graph.
type streets struct {
	*rand.Rand
	n        int
	directed bool
	weights  []float64
	edges    map[[2]graph.Vertex]float64
}

// change sets or deletes some edges, mostly between near ids.
func (s *streets) change(count int) (changes []graph.EdgeChange) {
	for range count {
		u := s.IntN(s.n)
		v := (u + s.n - 3 + s.IntN(7)) % s.n
		if s.IntN(16) == 0 {
			v = s.IntN(s.n)
		}
		if !s.directed {
			u, v = min(u, v), max(u, v)
		}
		c := graph.EdgeChange{From: graph.Vertex(u), To: graph.Vertex(v), Old: math.Inf(1), New: s.weights[s.IntN(len(s.weights))]}
		if u == v || slices.ContainsFunc(changes, func(o graph.EdgeChange) bool { return o.From == c.From && o.To == c.To }) {
			continue
		}
		key := [2]graph.Vertex{c.From, c.To}
		if old, ok := s.edges[key]; ok {
			if c.Old = old; old == c.New || s.IntN(3) == 0 {
				c.New = math.Inf(1)
			}
		}
		if s.edges[key] = c.New; c.Deleted() {
			delete(s.edges, key)
		}
		changes = append(changes, c)
	}
	return changes
}

func (s *streets) pack(reverse, shallow bool) *Graph {
	var edges []graph.Edge
	for key, weight := range s.edges {
		edges = append(edges, graph.Edge{From: key[0], To: key[1], Weight: weight})
	}
	g, _ := graph.New(s.n, s.directed, edges)
	return Pack(g, reverse, shallow)
}

func (s *streets) order() []uint32 {
	order := make([]uint32, s.n)
	for i, v := range s.Perm(s.n) {
		order[i] = uint32(v)
	}
	return order
}

// twins gives each job to a searcher that sweeps and to one that does not.
type twins struct {
	t            *testing.T
	swept, plain Searcher
	tolerance    float64
}

func (w *twins) give(s *Searcher, job Job) *Result {
	w.t.Helper()
	result, err := s.Run(w.t.Context(), &job)
	if err != nil {
		w.t.Fatal(err)
	}
	return result
}

// same compares sums in two parts. Harmonic sums may differ far below their last bit.
func (w *twins) same(a, b [2]float64, size float64) bool {
	var difference shared.Sum
	for _, part := range [4]float64{a[0], a[1], -b[0], -b[1]} {
		difference.Add(part)
	}
	return math.Abs(difference.Value()) <= max(w.tolerance, 0x1p-85)*size
}

func (w *twins) check(job Job) {
	w.t.Helper()
	swept, plain := w.give(&w.swept, job), w.give(&w.plain, job)
	if swept.Swept == 0 || plain.Swept != 0 {
		w.t.Fatalf("the searchers sweep %v and %v shortcuts", swept.Swept, plain.Swept)
	}
	shifts := map[graph.Vertex][2]Shift{}
	for i, result := range []*Result{swept, plain} {
		for _, shift := range result.Shifts {
			pair := shifts[shift.Vertex]
			pair[i] = shift
			shifts[shift.Vertex] = pair
		}
	}
	for _, pair := range shifts {
		a, b := pair[0], pair[1]
		longest := max(a.Was, a.Now, b.Was, b.Now)
		// Which unchanged distances count towards Was and Now depends on the size of a pass.
		if a.Reached != b.Reached || !w.same(a.Farness, b.Farness, 100*longest) || !w.same(a.Harmonic, b.Harmonic, 100) ||
			math.Abs(a.Squares-b.Squares) > 1e-11*longest*longest ||
			(job.Task != PatchTargets || len(job.Roots) == 1 && w.tolerance == 0) && !w.same([2]float64{a.Now, -a.Was}, [2]float64{b.Now, -b.Was}, longest) {
			w.t.Fatalf("task %d: a shift is %+v, want %+v", job.Task, a, b)
		}
	}
	for i := int(Grouped); i < len(plain.Sums); i += 2 {
		plain.Sums[i].Moments[2] = 0 // which floods set, and nothing reads
	}
	if !slices.EqualFunc(swept.Sums, plain.Sums, func(a, b dvr.Tally) bool {
		return a.Reached == b.Reached && w.same(a.Farness, b.Farness, b.Farness[0]) && w.same(a.Harmonic, b.Harmonic, b.Harmonic[0]) &&
			w.same([2]float64{a.Longest}, [2]float64{b.Longest}, b.Longest) && math.Abs(a.Moments[2]-b.Moments[2]) <= 1e-12*b.Moments[2]
	}) {
		w.t.Fatalf("task %d: the sums are %v, want %v", job.Task, swept.Sums, plain.Sums)
	}
	// Rounding may add to a side, and so change which is chosen.
	members := func(list []graph.Vertex) []graph.Vertex { return slices.Compact(slices.Sorted(slices.Values(list))) }
	if w.tolerance == 0 && (swept.Pairs != plain.Pairs || !slices.Equal(members(swept.Sources), members(plain.Sources)) ||
		!slices.Equal(members(swept.Targets), members(plain.Targets))) {
		w.t.Fatalf("the cover is %+v, want %+v", swept, plain)
	}
}

func TestSweepsAgreeWithTilesAndFloods(t *testing.T) {
	for kind, c := range []struct {
		weights          []float64
		scale, tolerance float64
	}{
		{[]float64{1}, 1, 0},
		{[]float64{0, 0, 1, 2}, 1, 0},
		{[]float64{0.25, 1.37, 29.99}, 100, 0},
		{[]float64{1, 3e8, 5e8}, 1, 0},
		{[]float64{math.Pi, math.E, 1.0 / 3}, 1, 1e-13},
	} {
		for variant := range 4 {
			t.Run(fmt.Sprint(c.weights, variant), func(t *testing.T) {
				s := &streets{rand.New(rand.NewPCG(uint64(kind), uint64(variant))), 70, variant > 1, c.weights, map[[2]graph.Vertex]float64{}}
				s.change(s.n * (2 + variant/2))
				w := &twins{t: t, tolerance: c.tolerance}
				w.give(&w.swept, Job{Graph: s.pack(variant == 3, variant == 1)})
				w.give(&w.plain, Job{Graph: s.pack(variant == 3, variant == 1)})
				for round := range 3 {
					s.n += round / 2
					step := &Step{Lag: s.change(2), Batch: s.change(1 + s.IntN(6)), Bound: s.n, Scale: c.scale, Threads: 1 + s.IntN(2)}
					var roots [Unfinished + 1][]graph.Vertex
					for v := range graph.Vertex(s.n) {
						step.Strata = append(step.Strata, Stratum(s.IntN(len(roots))))
						roots[step.Strata[v]] = append(roots[step.Strata[v]], v)
					}
					w.give(&w.plain, Job{Step: step})
					if w.give(&w.swept, Job{Step: step}); round == 0 {
						w.give(&w.swept, Job{Order: s.order()})
					}
					jobs := []Job{
						{Task: MeasureTo, Roots: slices.Concat(roots[:]...)}, {Task: FindSides, Edges: step.Batch},
						{Task: PatchTargets, Roots: roots[Sampled]}, {Task: SumSources, Roots: roots[Unfinished]},
						{Task: PatchTargets, Roots: roots[Sampled][:1]}, {Task: MeasureFrom, Roots: roots[Grouped]},
					}
					// Each task gets to be the one that outgrows the lanes.
					for _, job := range slices.Concat(jobs[variant:], jobs[:variant]) {
						if job.Task == MeasureTo {
							w.check(Job{Task: MeasureTo, Hold: true, Roots: job.Roots[:1]})
							w.check(Job{Task: MeasureTo, Hold: true, Roots: job.Roots[1:]})
							w.check(Job{Task: MeasureTo, Hold: true, Scattered: true, Roots: job.Roots})
							job.Roots = nil
						}
						w.check(job)
					}
				}
			})
		}
	}
}

func TestACostlyOrderIsGivenUp(t *testing.T) {
	// A star whose hub goes first becomes a clique.
	s := &streets{n: 600, edges: map[[2]graph.Vertex]float64{}}
	order := make([]uint32, s.n)
	for v := range graph.Vertex(s.n - 1) {
		s.edges[[2]graph.Vertex{0, v + 1}], order[v+1] = 2, uint32(v+1)
	}
	job := &Job{Graph: s.pack(false, false), Step: &Step{Bound: s.n, Scale: 1}, Order: order, Task: SumSources, Roots: []graph.Vertex{0}}
	result, err := new(Searcher).Run(t.Context(), job)
	if err != nil || result.Swept != 0 || result.Sums[Grouped].Farness[0] != float64(2*len(s.edges)) {
		t.Errorf("error %v, result %+v", err, result)
	}
}

func TestBadOrdersAndEndedContextsFail(t *testing.T) {
	s := &streets{n: 3}
	run := func(ctx context.Context, order ...uint32) (*Result, error) {
		return new(Searcher).Run(ctx, &Job{Graph: s.pack(false, false), Step: &Step{Bound: s.n, Scale: 1}, Order: order})
	}
	for _, order := range [][]uint32{{0, 1}, {0, 1, 1}, {0, 1, 3}, {0, 1, 2, 3}} {
		if _, err := run(t.Context(), order...); err == nil {
			t.Errorf("the order %v is taken", order)
		}
	}
	if result, err := run(t.Context(), 2, 0, 1); err != nil || result.Swept == 0 {
		t.Errorf("with no edges: error %v, result %+v", err, result)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := run(ctx, 2, 0, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after the end of the context", err)
	}
}
