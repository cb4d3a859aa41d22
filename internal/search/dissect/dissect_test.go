package dissect

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

func TestRandomGraphsGetTheSameOrderOnAnyThreads(t *testing.T) {
	for seed := range uint64(16) {
		rng := rand.New(rand.NewPCG(seed, 2))
		g := grid(1+rng.IntN(40), 1+rng.IntN(30))
		if seed%2 == 0 {
			g = make(arcs, 1+rng.IntN(400))
		}
		g.withRandom(rng.IntN(1+len(g)*int(seed%5)), seed)
		order := g.order(t, Options{Seed: seed})
		g.eliminate(t, order)
		if threads := 2 + rng.IntN(5); !slices.Equal(order, g.order(t, Options{Seed: seed, Threads: threads})) {
			t.Errorf("seed %d: %d threads changed the order", seed, threads)
		}
	}
}

func TestArgumentsAreNotChanged(t *testing.T) {
	g := grid(20, 20).withRandom(40, 1)
	degrees, heads := g.flat()
	if _, err := Order(t.Context(), degrees, heads, Options{MostWork: 100}); err != nil {
		t.Fatal(err)
	}
	if wantDegrees, wantHeads := g.flat(); !slices.Equal(degrees, wantDegrees) || !slices.Equal(heads, wantHeads) {
		t.Error("Order changed its arguments")
	}
}

func TestWorkAndHeightAreLow(t *testing.T) {
	for _, c := range []struct {
		name   string
		g      arcs
		work   float64
		height int
	}{
		{"empty", nil, 0, 0},
		{"isolated ids", make(arcs, 300), 0, 1},
		{"path", grid(4000), 2, 13},
		{"star", tree(3000, 3000), 1, 2},
		{"bushy tree", tree(4000, 7), 1.1, 7},
		{"ladder", grid(2, 1000), 4, 32},
		{"clique", clique(90), 44.5, 90},
		{"2D grid", grid(48, 48), 13.5, 160},
		{"3D grid", grid(10, 10, 10), 30, 190},
		{"many grids", grid(18, 18).times(4), 9, 60},
	} {
		// A limit a little above the truth must not be taken for too low.
		work, height := c.g.eliminate(t, c.g.order(t, Options{Threads: 2, MostWork: 1.1 * c.work}))
		if work > c.work || height > c.height {
			t.Errorf("%s: %.2f arcs a vertex and height %d, want at most %v and %d", c.name, work, height, c.work, c.height)
		}
	}
}

// countdown is a context that ends at a given look at its error, and counts the looks.
type countdown struct {
	context.Context
	cancel context.CancelCauseFunc
	end    int64
	looks  atomic.Int64
}

var errEnded = errors.New("the test has ended the context")

func (c *countdown) Err() error {
	if c.looks.Add(1) == c.end {
		c.cancel(errEnded)
	}
	return c.Context.Err()
}

// orderUntil runs Order under a countdown, which never ends if end is 0. Looks come at even
// intervals of work, so their number measures it.
func orderUntil(t *testing.T, g arcs, end int64, options Options) (looks int64, err error) {
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	c := &countdown{Context: ctx, cancel: cancel, end: end}
	degrees, heads := g.flat()
	order, err := Order(c, degrees, heads, options)
	if (order == nil) != (err != nil) {
		t.Errorf("got %d ids with the error %v", len(order), err)
	}
	return c.looks.Load(), err
}

func TestLargeSeparatorsAreRefusedEarly(t *testing.T) {
	for name, g := range map[string]arcs{
		"3D grid":    grid(12, 12, 12),
		"long edges": grid(45, 45).withRandom(800, 1),
	} {
		whole, _ := orderUntil(t, g, 0, Options{})
		for threads := 1; threads <= 2; threads++ {
			looks, err := orderUntil(t, g, 0, Options{Threads: threads, MostWork: 9})
			if !errors.Is(err, ErrSeparators) || looks > whole/3 {
				t.Errorf("%s: got %v after %d of %d steps", name, err, looks, whole)
			}
		}
	}
}

func TestSmallFirstSeparatorDoesNotHideLargeOnes(t *testing.T) {
	g := grid(9, 9, 9).times(2)
	g.add(364, 729+364)
	if _, err := orderUntil(t, g, 0, Options{Threads: 2, MostWork: 15}); !errors.Is(err, ErrSeparators) {
		t.Errorf("got %v", err)
	}
}

func TestEndOfTheContextStopsEveryPhase(t *testing.T) {
	const threads = 3
	g := grid(36, 36)
	whole, _ := orderUntil(t, g, 0, Options{})
	for end := int64(1); end < whole*3/4; end += 1 + end/2 {
		looks, err := orderUntil(t, g, end, Options{Threads: threads})
		// Each piece that waits is looked at and dropped.
		if !errors.Is(err, errEnded) || looks > end+int64(threads+len(g)/sharedSize+1) {
			t.Errorf("ended at step %d of %d: got %v at step %d", end, whole, err, looks)
		}
	}
}
