package driver_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	measure "github.com/tidegraph/tidegraph/internal/sums/closeness"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

// hooks are called by a hooked measure. Any may be nil.
type hooks struct {
	// board comes before each board is made, and led after the last search for the leaders.
	board, led func()
	// repair and engines replace the outcome of Repair and of SnapshotWith.
	repair, engines func() error
}

// hooked is closeness with hooks.
type hooked struct {
	*measure.Measure
	hooks *hooks
}

type wholeSums interface {
	driver.Sums[measure.Board]
	driver.Tiled[measure.Board]
	driver.Ranking
}

type hookedSums struct {
	wholeSums
	hooks *hooks
}

func (h hooked) Empty() driver.Sums[measure.Board] {
	return hookedSums{h.Measure.Empty().(wholeSums), h.hooks}
}

func (h hooked) Restore(*graph.Graph) driver.Sums[measure.Board] { return h.Empty() }

func (h hookedSums) Snapshot(g *graph.Graph) driver.Snapshot[measure.Board] {
	snapshot := h.wholeSums.Snapshot(g)
	return func(subject driver.Subject) *measure.Board {
		if h.hooks.board != nil {
			h.hooks.board()
		}
		return snapshot(subject)
	}
}

func (h hookedSums) SnapshotWith(g *graph.Graph, snapshots []*recombine.Snapshot) (driver.Snapshot[measure.Board], error) {
	if h.hooks.engines != nil {
		return nil, h.hooks.engines()
	}
	return h.wholeSums.SnapshotWith(g, snapshots)
}

func (h hookedSums) Repair(s *driver.Searchers) error {
	if h.hooks.repair != nil {
		if err := h.hooks.repair(); err != nil {
			return err
		}
	}
	return h.wholeSums.Repair(s)
}

func (h hookedSums) Lead(s *driver.Searchers, count int) (bool, error) {
	contested, err := h.wholeSums.Lead(s, count)
	if !contested && h.hooks.led != nil {
		h.hooks.led()
	}
	return contested, err
}

func TestEveryFaultEndsTheSessionWithItsCause(t *testing.T) {
	const planted = "a planted fault"
	for name, hooks := range map[string]*hooks{
		"a panic in a job":                   {repair: func() error { panic(planted) }},
		"an error in a job":                  {repair: func() error { return errors.New(planted) }},
		"a cancellation that was not meant":  {repair: func() error { return errors.Join(context.Canceled, errors.New(planted)) }},
		"a panic in an estimate":             {board: func() { panic(planted) }},
		"an error in an estimate's snapshot": {engines: func() error { return errors.New(planted) }},
	} {
		t.Run(name, func(t *testing.T) {
			n := 500
			if hooks.engines != nil {
				n = 30_000 // keeps the engines busy until the fault has come
			}
			g := build(false, scaleFree(t, n, false, 1, 1.0/3))
			config := driver.Config{Live: true, Method: driver.Cover}
			r := newRig(t, g, config, func(m *measure.Measure) driver.Measure[measure.Board] { return hooked{m, hooks} })
			err := r.load()
			for err == nil && !r.Status().Exact && r.Alive().Err() == nil {
				_, err = r.driver.Latest(t.Context())
			}
			if err == nil {
				_, err = r.Apply(t.Context(), changes{set(1, 500, 1)})
			}
			if err == nil {
				_, err = r.driver.Exact(t.Context(), 1)
			}
			if err == nil || !strings.Contains(err.Error(), planted) {
				t.Fatalf("got %v, want the fault", err)
			}
			<-r.Alive().Done()
			if cause := context.Cause(r.Alive()); !strings.Contains(cause.Error(), planted) {
				t.Errorf("the session has ended with %v", cause)
			}
		})
	}
}

func TestAWorkerIsLostBetweenAPatchAndItsRepair(t *testing.T) {
	var r *rig
	var lost atomic.Bool
	loseOnce := func() error {
		if lost.Swap(true) {
			return nil
		}
		return r.nodes[1].Close()
	}
	g := build(false, scaleFree(t, large, false, 1), path(large-1, 12, 1))
	r = newRig(t, g, driver.Config{Options: twoWorkers}, func(m *measure.Measure) driver.Measure[measure.Board] {
		return hooked{m, &hooks{repair: loseOnce}}
	})
	r.must(r.load())
	r.requireCover("the end of a tail", r.absorb(remove(large+10)), large/2)
	r.requireExact(31)
	if losses := r.Status().Losses; losses != 1 {
		t.Errorf("%d workers were lost", losses)
	}
}

func TestBatchesAndReadersDoNotWaitForAnEstimate(t *testing.T) {
	var first atomic.Bool
	begun, release := make(chan struct{}), make(chan struct{})
	holdFirst := func() {
		if !first.Swap(true) {
			close(begun)
			<-release
		}
	}
	g := build(false, scaleFree(t, 500, false, 1))
	r := newRig(t, g, driver.Config{Live: true}, func(m *measure.Measure) driver.Measure[measure.Board] {
		return hooked{m, &hooks{board: holdFirst}}
	})
	r.must(r.load())
	<-begun
	r.send(remove(0))
	if table := r.read(); len(table.Vertices) != 499 {
		t.Errorf("the board has %d vertices", len(table.Vertices))
	}
	close(release)
	r.requireExact(7)
}

func TestACallerThatIsLockedToItsThreadClosesDuringAPatch(t *testing.T) {
	g := build(false, scaleFree(t, 2000, false, 1, 1.0/3))
	r := start(t, g, driver.Config{Method: driver.Cover, Limits: lowLimits})
	r.must(r.Settle(t.Context()))
	const edges = 100
	r.send(churn(rand.New(rand.NewPCG(1, 1)), g, 2000, edges, []float64{0.25})...)
	for r.Status().Lanes < 8*edges && !r.Status().Exact { // examining an edge takes four
		runtime.Gosched()
	}
	r.must(r.Pause(t.Context(), true))
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	r.Close()
	r.driver.Close()
	if r.driver.Alive().Err() == nil {
		t.Error("the driver is alive")
	}
}
