package sweep

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

// requireCustomized demands of h the very lengths that a twin with the same shortcuts gets by a full customization.
func (s *streets) requireCustomized(t *testing.T, h, twin *Hierarchy) {
	t.Helper()
	if err := twin.customize(t.Context(), s.graph(), After); err != nil {
		t.Fatal(err)
	}
	for d, m := range h.metrics {
		if want := twin.metrics[d]; !slices.Equal(m.direct, want.direct) || !slices.Equal(m.shortest, want.shortest) || m.kept.live != want.kept.live {
			t.Fatalf("direction %d: the repaired shortcuts are not those of a full customization", d)
		}
	}
}

func TestDistancesUnderChurn(t *testing.T) {
	for _, c := range []struct {
		name    string
		weights []float64
		scale   float64
		floats  bool
	}{
		{"ties", []float64{1}, 1, false},
		{"zeros", []float64{0, math.Copysign(0, -1), 1, 2}, 1, false},
		{"decimals", []float64{0.25, 1.5, 29.75}, 100, false},
		{"fractions", []float64{0, math.Pi, math.E, 1.0 / 3}, 1, true},
	} {
		for _, directed := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s,directed=%t", c.name, directed), func(t *testing.T) {
				s := grid(9, directed, c.weights...)
				s.scale = c.scale
				h, full := s.build(t), s.build(t)
				if h.Floats() != c.floats {
					t.Fatalf("Floats is %t", h.Floats())
				}
				s.verifyMeasure(t, h, s.roots(h.Lanes()))
				// The last batch is too large for a repair.
				for _, size := range []int{1, 1, 0, 2, 5, 1, 3, 9, 1, 2, 1, 20, 2 * spareChanges} {
					lag := s.churn(s.IntN(2))
					s.settle()
					if work := s.advance(t, h, lag, s.churn(size)...); work.Eliminations > 0 {
						t.Fatal("a batch with no new edge has led to an elimination")
					}
					s.requireCustomized(t, h, full)
					s.verify(t, h, s.roots(3))
				}
			})
		}
	}
}

func TestAdvanceRepairsASmallShare(t *testing.T) {
	const batches = 20
	for _, directed := range []bool{false, true} {
		s := grid(24, directed, 10, 13, 17, 22, 28, 35)
		h := s.build(t)
		whole, spent := h.Work().Triangles, 0
		if work := s.advance(t, h, nil); work != (Work{}) {
			t.Errorf("an empty batch took %+v", work)
		}
		var batch []graph.EdgeChange
		for range batches {
			s.settle()
			for batch = s.churn(1); batch[0].Old == batch[0].New; {
				batch = s.churn(1)
			}
			work := s.advance(t, h, nil, batch...)
			if spent += work.Triangles; work.Eliminations > 0 || work.Triangles >= whole {
				t.Errorf("directed %t: %+v took %+v, and a new hierarchy %d triangles", directed, batch, work, whole)
			}
		}
		if spent > batches*whole/4 {
			t.Errorf("directed %t: a batch takes %d of %d triangles on average", directed, spent/batches, whole)
		}
		roots := s.roots(4)
		if !reflect.DeepEqual(swept(t, h, Out, roots), swept(t, s.build(t, batch...), Out, roots)) {
			t.Errorf("directed %t: the distances are not those of a new hierarchy", directed)
		}
		s.verify(t, h, roots)
	}
}

func TestWhatAdvanceEliminatesAgainFor(t *testing.T) {
	const width = 7
	s := grid(width, true, 2, 3, 5)
	h := s.build(t)
	step := func(what string, eliminations int, lag []graph.EdgeChange, batch ...graph.EdgeChange) {
		t.Helper()
		if work := s.advance(t, h, lag, batch...); work.Eliminations != eliminations {
			t.Errorf("%s took %d eliminations, want %d", what, work.Eliminations, eliminations)
		}
		s.verify(t, h, append(s.roots(4), 0, graph.Vertex(s.bound()-1)))
		s.settle()
	}
	step("closing a street", 0, nil, s.set(0, 1, absent), s.set(1, 0, absent))
	step("opening it one way", 0, nil, s.set(1, 0, 1))
	step("an edge along the top separator", 0, nil, s.set(width/2, width*width-1-width/2, 1))
	step("an edge across it", 1, nil, s.set(0, width*width-1, 1))

	lag := []graph.EdgeChange{s.set(width-1, width*(width-1), 1)}
	s.settle()
	step("an edge that only the old graph has", 1, lag, s.set(width-1, width*(width-1), absent))

	s.grow(2)
	step("new ids", 1, nil, s.set(width*width+1, 3, 1), s.set(20, width*width+1, 1))
	if step("a fraction", 0, nil, s.set(1, 0, 0.5)); !h.Floats() {
		t.Error("half a unit is in whole lanes")
	}
	s.scale = 10
	if step("a new scale", 1, nil); h.Floats() {
		t.Error("whole units are in float lanes")
	}
}

func TestUnusedArcsDoNotPileUp(t *testing.T) {
	s := grid(6, false, 1, 2, 3, 4, 5)
	h := s.build(t)
	for range 200 {
		s.settle()
		u := s.IntN(s.bound() - 6)
		s.advance(t, h, nil, s.set(u, u+6, s.draw()))
		if kept := &h.metrics[Out].kept; len(kept.arcs) > 3*kept.live {
			t.Fatalf("%d arcs are stored for %d in use", len(kept.arcs), kept.live)
		}
	}
	s.verify(t, h, s.roots(4))
}

func TestComponentsInAnyOrder(t *testing.T) {
	// Ids that are equal modulo 3 form a ring, but for the last, which has no edge.
	const n, rings = 40, 3
	for _, directed := range []bool{false, true} {
		s := newStreets(n, directed, 0, 1, 4)
		s.Shuffle(n, func(i, j int) { s.order[i], s.order[j] = s.order[j], s.order[i] })
		for v := range n - 1 {
			s.set(v, (v+rings)%(n-1), s.draw())
		}
		s.settle()
		h, visited := s.build(t), 0
		for lo, hi := range h.ranges([]graph.Vertex{0, rings, n - 1}, 5) {
			visited += int(hi - lo)
		}
		if want := (n-1)/rings + 1; visited != want {
			t.Errorf("a sweep visits %d vertices, and its roots' components have %d", visited, want)
		}
		s.verifyMeasure(t, h, []graph.Vertex{1, n - 1})
		for _, weight := range []float64{7, absent} {
			s.settle()
			s.advance(t, h, nil, s.set(0, 1, weight))
			s.verify(t, h, s.roots(n))
		}
	}
}

func TestOutgrownLanes(t *testing.T) {
	// A path whose length is the last that whole lanes hold, the first that they do not, and far beyond.
	for _, length := range []float64{lanes.Infinity - 1, lanes.Infinity, 1 << 32, 1 << 40} {
		const n, step = 50, 1 << 20
		s := newStreets(n, true)
		s.Shuffle(n, func(i, j int) { s.order[i], s.order[j] = s.order[j], s.order[i] })
		for v := range n - 1 {
			s.set(v, v+1, step)
		}
		s.settle()
		h, roots := s.build(t), s.roots(n) // more than float lanes take at once
		if !s.verifyMeasure(t, h, roots) {
			t.Fatal("short distances have outgrown the lanes")
		}
		s.advance(t, h, nil, s.set(n/2, n/2+1, length-(n-2)*step))
		var sweeper Sweeper
		own := &RootSums{Over: [2]rowset.Set{{0}, {0}}}
		fits := []bool{
			s.verifyMeasure(t, h, roots), sweeper.Patch(h, roots, nil), sweeper.Sum(h, In, roots, own),
			sweeper.Compare(h, Out, roots, func(uint32, [2]*lanes.Row) {}),
		}
		if length >= lanes.Infinity && slices.Contains(fits, true) {
			t.Errorf("length %v: Measure, Patch, Sum and Compare report %v", length, fits)
		}
		if h.Widen(); h.Lanes() != lanes.FloatLanes || !s.verifyMeasure(t, h, roots[:h.Lanes()]) {
			t.Errorf("length %v: the wide hierarchy has %d lanes, or has outgrown them", length, h.Lanes())
		}
		s.verify(t, h, []graph.Vertex{0, n - 1})
	}
}

func TestCostlyGraphs(t *testing.T) {
	// The hub of a star is eliminated first, which joins all of its leaves.
	star := func(s *streets, hub, leaves int) (batch []graph.EdgeChange) {
		for v := range leaves {
			batch = append(batch, s.set(hub, hub-1-v, 1))
		}
		return batch
	}
	s := newStreets(400, false)
	batch := star(s, 399, 399)
	s.build(t, batch...)
	slices.Reverse(s.order)
	if _, err := New(t.Context(), s.graph(), s.order, batch); !errors.Is(err, ErrCostly) {
		t.Errorf("New has the error %v", err)
	}

	// A new id goes first. These shortcuts would do for New, but are too many times those that it found.
	s = newStreets(400, false)
	h := s.build(t)
	s.grow(1)
	if err := h.Advance(t.Context(), s.graph(), nil, star(s, 400, 200)); !errors.Is(err, ErrCostly) {
		t.Errorf("Advance has the error %v", err)
	}
}

var errEnded = errors.New("the test has ended the context")

// fuse is a context that ends with errEnded once it has been asked so many times.
type fuse struct {
	context.Context
	cancel context.CancelCauseFunc
	left   int
}

func (f *fuse) Err() error {
	f.left--
	if f.left < 0 {
		f.cancel(errEnded)
	}
	return f.Context.Err()
}

func TestAContextMayEndAtAnyPoint(t *testing.T) {
	s := grid(6, false, 3, 4, 5)
	first := *s.graph()
	first.Arcs = func(_ Version, d Direction, v uint32) ([]uint32, []float64) { return s.graph().Arcs(Before, d, v) }
	batch := []graph.EdgeChange{s.set(0, 1, 1), s.set(20, 21, absent)}
	for left := 0; ; left++ {
		ctx := &fuse{left: left}
		ctx.Context, ctx.cancel = context.WithCancelCause(t.Context())
		h, err := New(ctx, &first, s.order, nil)
		built := err == nil
		if built {
			err = h.Advance(ctx, s.graph(), nil, batch)
		}
		if ended := ctx.left < 0; ended != errors.Is(err, errEnded) || !ended && err != nil {
			t.Fatalf("error %v from a context that lasts for %d checks", err, left)
		}
		if left == 0 && built {
			t.Fatal("New ignores its context")
		}
		if err == nil {
			s.verify(t, h, s.roots(4))
			s.settle()
			if err := h.Advance(ctx, s.graph(), nil, s.churn(1)); !errors.Is(err, errEnded) {
				t.Errorf("a repair has the error %v after the end of its context", err)
			}
			return
		}
	}
}
