package recombine

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
)

// channelLink has no buffer, so a schedule that could deadlock does.
type channelLink struct {
	out, in chan []byte
	broken  chan struct{}
	largest *int
}

var errBroken = errors.New("the link is broken")

func (l channelLink) Send(msg []byte) error {
	*l.largest = max(*l.largest, len(msg))
	select {
	case l.out <- append([]byte(nil), msg...):
		return nil
	case <-l.broken:
		return errBroken
	}
}

func (l channelLink) Recv([]byte) ([]byte, error) {
	select {
	case msg := <-l.in:
		return msg, nil
	case <-l.broken:
		return nil, errBroken
	}
}

// simulator drives all engines of a plan in lockstep.
type simulator struct {
	testing.TB
	graph   *graph.Graph
	options Options
	plan    *Plan
	engines []*Engine
	largest []int // by worker: its longest message
	sever   func()
}

func simulate(t testing.TB, g *graph.Graph, options Options) *simulator {
	s := &simulator{TB: t, graph: g, options: options}
	s.start()
	return s
}

func (s *simulator) start() {
	workers, broken := max(s.options.Workers, 1), make(chan struct{})
	s.plan, s.engines, s.largest = NewPlan(s.graph, s.options), nil, make([]int, workers)
	s.sever = sync.OnceFunc(func() { close(broken) })
	links := make([][]Link, workers)
	for a := range links {
		links[a] = make([]Link, workers)
		for b := range a {
			there, back := make(chan []byte), make(chan []byte)
			links[a][b] = channelLink{there, back, broken, &s.largest[a]}
			links[b][a] = channelLink{back, there, broken, &s.largest[b]}
		}
	}
	for worker := range workers {
		e, err := NewEngine(s.plan.Setup(worker), s.options.Threads, links[worker])
		if err != nil {
			s.Fatal(err)
		}
		s.engines = append(s.engines, e)
	}
}

func (s *simulator) done() bool {
	done := true
	for _, e := range s.engines {
		if done = done && e.Done(); e.Done() != s.engines[e.setup.Group].Done() {
			s.Fatal("the engines of a group disagree on being done")
		}
	}
	return done
}

func (s *simulator) round() {
	var group sync.WaitGroup
	faults := make([]error, len(s.engines))
	for worker, e := range s.engines {
		group.Go(func() {
			least, err := e.Round(uint64(100 + worker))
			if want := uint64(100 + e.setup.Group); err == nil && least != want {
				err = fmt.Errorf("agreed on %d commands, want %d", least, want)
			}
			if faults[worker] = err; err != nil {
				s.sever()
			}
		})
	}
	group.Wait()
	if err := errors.Join(faults...); err != nil {
		s.Fatal(err)
	}
}

func (s *simulator) finish() {
	for rounds := 0; !s.done(); rounds++ {
		if rounds > 100_000 {
			s.Fatal("the rounds do not end")
		}
		s.round()
	}
}

func (s *simulator) sums() map[graph.Vertex]dvr.Sums {
	var reports []Report
	for _, e := range s.engines {
		reports = append(reports, e.Report())
	}
	all, err := Sums(s.graph, reports)
	if err != nil {
		s.Fatal(err)
	}
	sums := map[graph.Vertex]dvr.Sums{}
	for v := range graph.Vertex(len(all)) {
		if s.graph.Has(v) {
			sums[v] = all[v]
		}
	}
	return sums
}

// oracle returns gonum's distances, by source and then target.
func oracle(g *graph.Graph, reverse bool) [][]float64 {
	reference := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	for v := range g.Bound() {
		reference.AddNode(simple.Node(v))
	}
	for e := range g.Edges() {
		if !reverse || !g.Directed() {
			reference.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(e.From), T: simple.Node(e.To), W: e.Weight})
		}
		if reverse || !g.Directed() {
			reference.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(e.To), T: simple.Node(e.From), W: e.Weight})
		}
	}
	distances := make([][]float64, g.Bound())
	for u := range distances {
		tree := path.DijkstraFrom(simple.Node(u), reference)
		for v := range distances {
			distances[u] = append(distances[u], tree.WeightTo(int64(v)))
		}
	}
	return distances
}

func sumsOf(distances []float64) dvr.Sums {
	sums := dvr.Sums{Reached: -1}
	for _, d := range distances {
		if !math.IsInf(d, 1) {
			sums.Reached++
			sums.Farness += d
			sums.Eccentricity = max(sums.Eccentricity, d)
			if d > 0 {
				sums.Harmonic += 1 / d
			}
		}
	}
	return sums
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-12*want }

// requireExact holds the sums and totals of a finished run against true distances.
func (s *simulator) requireExact(truth [][]float64) {
	s.Helper()
	sums := s.sums()
	if len(sums) != s.graph.NumVertices() {
		s.Fatalf("%d vertices reported, want %d", len(sums), s.graph.NumVertices())
	}
	var all dvr.Sums
	for v, got := range sums {
		want := sumsOf(truth[v])
		if got.Reached != want.Reached || !near(got.Farness, want.Farness) ||
			!near(got.Harmonic, want.Harmonic) || !near(got.Eccentricity, want.Eccentricity) {
			s.Fatalf("vertex %d with %+v: got %+v, want %+v", v, s.options, got, want)
		}
		all.Reached, all.Farness = all.Reached+want.Reached, all.Farness+want.Farness
	}
	var totals Totals
	for _, e := range s.engines {
		totals.Add(e.Totals())
	}
	if totals.Reached != all.Reached || !near(totals.Farness(), all.Farness) {
		s.Fatalf("totals are %d and %v, want %d and %v", totals.Reached, totals.Farness(), all.Reached, all.Farness)
	}
}

var weightSets = [][]float64{
	{1}, {1}, {1, 2, 3, 50, 100}, {0, 0, 1, 2}, {0.1, 0.25, 7.5}, {0.1, 0.3, 1.0 / 3},
	{1, 250, 70000, 5e9}, {1e-20, 0.9, 1.1}, {20000, 30000}, {9e8, 1e9},
}

// awkward draws a graph of one of the shapes that have caught faults, and the weights that it uses.
func awkward(rng *rand.Rand, n int) (*graph.Graph, []float64) {
	weights, shape := weightSets[rng.IntN(len(weightSets))], rng.IntN(7)
	var edges []graph.Edge
	join := func(u, v int) {
		edges = append(edges, graph.Edge{From: graph.Vertex(u), To: graph.Vertex(v % n), Weight: weights[rng.IntN(len(weights))]})
	}
	for i := 1; i < n; i++ {
		switch shape {
		case 0: // path
			join(i-1, i)
		case 1: // cycle
			join(i-1, i)
			join(n-1, 0)
		case 2: // star
			join(0, i)
		case 3: // hubs
			join(rng.IntN(i), i)
			join(i, rng.IntN(i))
		case 4: // many components
			join(rng.IntN(n), rng.IntN(n))
		case 5: // mesh
			join(i-1, i)
			join(i, i+12)
		}
	}
	g, _ := graph.New(n, rng.IntN(5) < 2, edges)
	return g, weights
}

func randomOptions(rng *rand.Rand) Options {
	return Options{
		Workers: []int{1, 2, 2, 3, 4, 5}[rng.IntN(6)], Threads: 1 + rng.IntN(3), Seed: rng.Uint64(),
		Schedule: Schedule(rng.IntN(3)), LaneBits: []int{0, 0, 16, 32, 64}[rng.IntN(5)],
		Groups: []int{1, 1, 1, 2, 3, AutoGroups}[rng.IntN(6)], Keep: rng.IntN(2) == 0, Memory: []int64{0, 0, 1, 60_000, 200_000}[rng.IntN(5)],
	}
}

var effort = flag.Int("effort", 1, "run this many times the usual number of seeds")

func seeds(usual int) int { return usual * *effort }
