package driver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/session/worker"
	measure "github.com/tidegraph/tidegraph/internal/sums/closeness"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rig is a driver at work, with workers in this process.
type rig struct {
	*testing.T
	*coordinator.Session
	driver    *measure.Driver
	graph     *graph.Graph
	names     *graph.Names
	direction closeness.Direction
	nodes     []cluster.Node

	mu         sync.Mutex
	lines      []results.VersionCloseness
	checkpoint *recombine.Checkpoint
}

// start takes the work to go on from in config.Options.Resume.
func start(t *testing.T, g *graph.Graph, config driver.Config) *rig {
	t.Helper()
	r := newRig(t, g, config, func(m *measure.Measure) driver.Measure[measure.Board] { return m })
	r.must(r.driver.Sample(t.Context()))
	r.must(r.load())
	return r
}

// newRig has a driver for a variant of closeness, and a session that is not yet loaded.
func newRig(t *testing.T, g *graph.Graph, config driver.Config, vary func(*measure.Measure) driver.Measure[measure.Board]) *rig {
	t.Helper()
	config.Changing, config.Options.Workers = true, max(config.Options.Workers, 1)
	c, nodes := cluster.NewMemory(config.Options.Workers)
	for _, node := range nodes {
		go worker.Serve(t.Context(), node)
	}
	session, err := coordinator.Open(t.Context(), c)
	r := &rig{T: t, Session: session, graph: g, names: graph.NewNames(), nodes: nodes}
	r.must(err)
	for v := range g.Bound() + 3000 { // batches name their new vertices by id
		r.names.Intern(strconv.Itoa(v))
	}
	if config.Options.Reverse {
		r.direction = closeness.In
	}
	m := &measure.Measure{Direction: r.direction, Seed: config.Options.Seed, Resume: config.Options.Resume, Store: func(c *recombine.Checkpoint) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.checkpoint = c
	}}
	config.Options.Resume = nil
	r.driver = driver.Start(t.Context(), vary(m), g, r.names, 0, config)
	t.Cleanup(r.driver.Close)
	t.Cleanup(session.Close)
	return r
}

func (r *rig) load() error {
	return r.Load(r.Context(), coordinator.Job{
		Graph: r.graph, Names: r.names, Driver: r.driver, Loaded: time.Now(),
		Record: func(line coordinator.Line) error {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.lines = append(r.lines, *line.Closeness)
			return nil
		},
	})
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// changes is a batch over vertices named by their ids.
type changes []graph.Change

func (c changes) Resolve(*graph.Names) []graph.Change { return c }

func (r *rig) send(batch ...graph.Change) {
	r.Helper()
	_, err := r.Apply(r.Context(), changes(batch))
	r.must(err)
}

// absorb sends a batch to settled closeness, and returns its line of the timeline.
func (r *rig) absorb(batch ...graph.Change) results.VersionCloseness {
	r.Helper()
	r.must(r.Settle(r.Context()))
	r.send(batch...)
	r.must(r.Settle(r.Context()))
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.lines[len(r.lines)-1]
}

func (r *rig) read() (scores *results.ClosenessTable) {
	r.Helper()
	r.must(r.View(func(view *coordinator.View) error {
		board, err := r.driver.Read(r.Context(), view.Graph, view.Names)
		if err == nil {
			scores = board.Table
		}
		return err
	}))
	return scores
}

func (r *rig) sums() []closeness.Sums {
	r.Helper()
	r.must(r.Settle(r.Context()))
	scores := r.read()
	if scores.Estimates != nil {
		r.Fatal("settled closeness is not exact")
	}
	return scores.Sums
}

// requireExact holds every so many vertices against the textbook algorithm.
func (r *rig) requireExact(every int) {
	r.Helper()
	near := func(got, want float64) bool { return math.Abs(got-want) <= 1e-12*want }
	sums := r.sums()
	for v := graph.Vertex(0); int(v) < r.graph.Bound(); v += graph.Vertex(every) {
		if !r.graph.Has(v) {
			continue
		}
		got, want := sums[v], closeness.Dijkstra(r.graph, v, r.direction)
		if got.Reached != want.Reached || !near(got.Farness, want.Farness) || !near(got.Harmonic, want.Harmonic) || !near(got.Eccentricity, want.Eccentricity) {
			r.Fatalf("vertex %d of version %d has %+v, want %+v", v, r.Status().Version, got, want)
		}
	}
}

func set(u, v graph.Vertex, weight float64) graph.Change {
	return graph.Change{Op: graph.SetEdge, From: u, To: v, Weight: weight}
}

func cut(u, v graph.Vertex) graph.Change { return graph.Change{Op: graph.DeleteEdge, From: u, To: v} }
func remove(v graph.Vertex) graph.Change { return graph.Change{Op: graph.RemoveVertex, From: v} }

func path(first, n graph.Vertex, weight float64) (batch changes) {
	for v := first + 1; v < first+n; v++ {
		batch = append(batch, set(v-1, v, weight))
	}
	return batch
}

func ring(n graph.Vertex, weight float64) changes {
	return append(path(0, n, weight), set(n-1, 0, weight))
}

func build(directed bool, batches ...changes) *graph.Graph {
	g, _ := graph.New(0, directed, nil)
	g.Apply(slices.Concat(batches...), 1)
	return g
}

// scaleFree has its arcs turned at random if directed.
func scaleFree(t *testing.T, n int, directed bool, weights ...float64) changes {
	_, edges, err := generate.BarabasiAlbert{Vertices: n, Degree: 3, Seed: 1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	rng, batch := rand.New(rand.NewPCG(1, 1)), changes{}
	for _, e := range edges {
		if directed && rng.IntN(2) == 0 {
			e.From, e.To = e.To, e.From
		}
		batch = append(batch, set(e.From, e.To, weights[rng.IntN(len(weights))]))
	}
	return batch
}

func grid(side graph.Vertex) (batch changes) {
	for v := range side * side {
		if v%side > 0 {
			batch = append(batch, set(v-1, v, float64(1+v*7%5)))
		}
		if v >= side {
			batch = append(batch, set(v-side, v, float64(1+v*3%7)))
		}
	}
	return batch
}

// churn draws a batch of every kind of change, among the ids below bound.
func churn(rng *rand.Rand, g *graph.Graph, bound, size int, weights []float64) (batch changes) {
	for range size {
		u, v := graph.Vertex(rng.IntN(bound)), graph.Vertex(rng.IntN(bound))
		draw := rng.IntN(100)
		if g.Has(u) && draw < 60 {
			if heads, _ := g.Out(u); len(heads) > 0 {
				v = heads[rng.IntN(len(heads))]
			}
		}
		switch {
		case draw < 50:
			batch = append(batch, cut(u, v))
		case draw < 96:
			batch = append(batch, set(u, v, weights[rng.IntN(len(weights))]))
		default:
			batch = append(batch, graph.Change{Op: graph.AddVertex + graph.Op(rng.IntN(2)), From: u})
		}
	}
	return batch
}
