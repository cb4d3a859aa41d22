package recombine

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// apply gives a batch to the graph and the engines. It reports whether the plan was kept.
func (s *simulator) apply(batch ...graph.Change) bool {
	s.Helper()
	updates, ok := s.plan.Apply(s.graph.Apply(batch, 1))
	if !ok {
		s.start()
		return false
	}
	for worker, e := range s.engines {
		if err := e.Apply(updates[worker]); err != nil {
			s.Fatal(err)
		}
		if e.Fingerprint() != s.plan.Fingerprint(worker) {
			s.Fatalf("worker %d has other arcs than planned", worker)
		}
	}
	return true
}

// watch runs at most the given number of rounds, and checks the anytime promises before and after each.
func (s *simulator) watch(truth [][]float64, rounds int) {
	s.Helper()
	floor := map[graph.Vertex]float64{}
	for ; ; rounds-- {
		var snapshots []Snapshot
		for _, e := range s.engines {
			s.requireUpperBounds(e, truth)
			if snapshots = append(snapshots, e.Snapshot()); e.held() > e.setup.MostTiles {
				s.Fatalf("%d tiles are held, and %d fit", e.held(), e.setup.MostTiles)
			}
		}
		snapshots, err := JoinGroups(s.graph, snapshots)
		if err != nil {
			s.Fatal(err)
		}
		for _, snapshot := range snapshots {
			for i, v := range snapshot.Vertices {
				bound, exact := snapshot.HarmonicMin[i], sumsOf(truth[v]).Harmonic
				if bound < floor[v] || bound > exact*(1+1e-12) || s.done() && !near(bound, exact) {
					s.Fatalf("harmonic_min of %d went from %v to %v, and harmonic is %v", v, floor[v], bound, exact)
				}
				floor[v] = bound
			}
		}
		if rounds == 0 || s.done() {
			return
		}
		s.round()
	}
}

// requireUpperBounds looks at every tile whose entries anything relies on: all but those still being trimmed.
func (s *simulator) requireUpperBounds(e *Engine, truth [][]float64) {
	s.Helper()
	for id, tile := range e.tiles {
		if tile.phase != relaxing && tile.phase != checking && tile.phase != kept {
			continue
		}
		for v := range truth {
			for lane, d := range e.table.Distances(id, graph.Vertex(v)) {
				want := truth[v][e.table.Targets(id)[lane]]
				if d < want*(1-1e-12) || tile.phase == kept && d > want*(1+1e-12) {
					s.Fatalf("%d → %d is %v in phase %d, and truly %v, with %+v", v, e.table.Targets(id)[lane], d, tile.phase, want, s.options)
				}
			}
		}
	}
}

const toTheEnd = 100_000

func set(u, v graph.Vertex, weight float64) graph.Change {
	return graph.Change{Op: graph.SetEdge, From: u, To: v, Weight: weight}
}

func cut(u, v graph.Vertex) graph.Change { return graph.Change{Op: graph.DeleteEdge, From: u, To: v} }

func ring(first, n graph.Vertex, weight float64) (changes []graph.Change) {
	for i := range n {
		changes = append(changes, set(first+i, first+(i+1)%n, weight))
	}
	return changes
}

func spokes(hub, n graph.Vertex) (changes []graph.Change) {
	for i := range n {
		changes = append(changes, set(hub, i, 1))
	}
	return changes
}

func TestHardBatchesAtEveryRound(t *testing.T) {
	type batch = []graph.Change
	for name, c := range map[string]struct {
		graph   batch
		batches []batch
	}{
		"bridge": {slices.Concat(ring(0, 9, 1), ring(9, 9, 2), batch{set(3, 12, 1)}), []batch{{cut(3, 12)}}},
		"zero cycle": {
			slices.Concat(ring(0, 8, 0), ring(8, 5, 1), batch{set(2, 9, 3), set(10, 4, 3)}),
			[]batch{{cut(2, 9)}, {cut(10, 4)}},
		},
		"tiny weight": {
			slices.Concat(ring(0, 8, 1e-20), ring(8, 5, 0.9), batch{set(2, 9, 1.1), set(5, 11, 7)}),
			[]batch{{cut(2, 9)}, {{Op: graph.RemoveVertex, From: 3}}},
		},
		"there and back": {ring(0, 12, 1), []batch{{set(0, 6, 1), cut(0, 6)}, {cut(3, 4), set(3, 4, 5)}, {cut(7, 8), set(7, 8, 1)}}},
		"hub":            {slices.Concat(ring(0, 14, 3), spokes(14, 14)), []batch{{{Op: graph.RemoveVertex, From: 14}}, spokes(14, 14)}},
		"longer path":    {slices.Concat(ring(0, 12, 100), spokes(12, 12)), []batch{{{Op: graph.RemoveVertex, From: 12}}}},
		"first fraction": {ring(0, 20, 1), []batch{{set(0, 9, 0.5), cut(4, 5), set(20, 3, 1e-3)}}},
	} {
		t.Run(name, func(t *testing.T) {
			for variant := range 6 {
				options := Options{Workers: 1 + variant%3, Keep: true, Strategy: shared.Update}
				for at, finished := 0, false; !finished; at++ {
					g, _ := graph.New(0, variant < 3, nil)
					g.Apply(c.graph, 1)
					s := simulate(t, g, options)
					finished = true
					for _, changes := range c.batches {
						s.watch(oracle(g, false), at)
						finished = finished && s.done()
						s.apply(changes...)
					}
					truth := oracle(g, false)
					s.watch(truth, toTheEnd)
					s.requireExact(truth)
				}
			}
		})
	}
}

func randomBatch(rng *rand.Rand, g *graph.Graph, weights []float64) []graph.Change {
	edges, batch := slices.Collect(g.Edges()), []graph.Change(nil)
	for range []int{1, 2, 5, 20}[rng.IntN(4)] {
		u, v := graph.Vertex(rng.IntN(g.Bound()+2)), graph.Vertex(rng.IntN(g.Bound()+2))
		draw := rng.IntN(100)
		if draw < 55 && len(edges) > 0 {
			edge := edges[rng.IntN(len(edges))]
			u, v = edge.From, edge.To
		}
		switch {
		case draw < 45:
			batch = append(batch, cut(u, v))
		case draw < 95:
			batch = append(batch, set(u, v, weights[rng.IntN(len(weights))]))
		default:
			batch = append(batch, graph.Change{Op: graph.AddVertex + graph.Op(rng.IntN(2)), From: u})
		}
	}
	return batch
}

func TestBatchesUnderChurn(t *testing.T) {
	for seed := range uint64(seeds(60)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 5))
			g, weights := awkward(rng, []int{1, 5, 15, 30, 30, 62, 126}[rng.IntN(7)])
			options := randomOptions(rng)
			options.Keep, options.Reverse = rng.IntN(8) > 0, rng.IntN(2) == 0
			options.Strategy = []shared.Strategy{shared.Auto, shared.Auto, shared.Update, shared.Update, shared.Update, shared.Recompute}[rng.IntN(6)]
			options.Memory /= 4
			s := simulate(t, g, options)
			for range 8 {
				if rng.IntN(10) == 0 {
					weights = weightSets[rng.IntN(len(weightSets))]
				}
				truth := oracle(g, options.Reverse)
				if s.watch(truth, rng.IntN(8)); rng.IntN(2) == 0 {
					s.finish()
					s.requireExact(truth)
				}
				s.apply(randomBatch(rng, g, weights)...)
			}
			s.finish()
			s.requireExact(oracle(g, options.Reverse))
		})
	}
}

// These graphs are large enough for floods and pilots, and too large for the oracle.
func TestRepairsEqualAFreshRunToTheBit(t *testing.T) {
	for seed := range uint64(seeds(6)) {
		rng := rand.New(rand.NewPCG(seed, 6))
		g, options := shallow(rng, 1100, seed%2 == 0), randomOptions(rng)
		options.LaneBits, options.Keep, options.Strategy = 0, true, shared.Strategy(seed%3%2)
		options.Memory *= 8
		s := simulate(t, g, options)
		for range 6 {
			for rounds := []int{0, 2, 5, toTheEnd}[rng.IntN(4)]; rounds > 0 && !s.done(); rounds-- {
				s.round()
			}
			s.apply(randomBatch(rng, g, []float64{1})...)
		}
		fresh := simulate(t, g, Options{})
		s.finish()
		if fresh.finish(); !maps.Equal(s.sums(), fresh.sums()) {
			t.Fatalf("seed %d: the sums differ from those of a fresh run, with %+v", seed, options)
		}
	}
}

func TestSumsDoNotDrift(t *testing.T) {
	g, _ := graph.New(0, false, nil)
	g.Apply(slices.Concat(ring(0, 40, 1.0/3), ring(40, 40, 0.1)), 1)
	s := simulate(t, g, Options{Workers: 2, Keep: true, Strategy: shared.Update})
	s.finish()
	before := s.sums()
	for i := range 200 {
		s.apply(set(7, 50, math.Pow(10, float64(i-100))/7))
		s.finish()
	}
	s.apply(cut(7, 50))
	if s.finish(); !maps.Equal(s.sums(), before) {
		t.Error("the sums did not come back to what they were")
	}
}

func TestStrategies(t *testing.T) {
	leaf := []graph.Change{set(0, 1999, 1)}
	many := ring(1000, 60, 1)
	for i := range graph.Vertex(25) {
		many = append(many, cut(i/5, 5+i%5))
	}
	for _, c := range []struct {
		strategy shared.Strategy
		batch    []graph.Change
		repaired bool
	}{{shared.Auto, leaf, true}, {shared.Auto, many, false}, {shared.Update, many, true}, {shared.Recompute, leaf, false}} {
		s := simulate(t, scaleFree(t, 2000), Options{Workers: 2, Keep: true, Strategy: c.strategy})
		s.finish()
		s.apply(c.batch...)
		s.finish()
		if p := s.engines[0].Progress(); (p.Repaired > p.Computed) != c.repaired || p.Repaired+p.Computed != 2000/dvr.MostLanes+1 {
			t.Errorf("%v repaired %d tiles and computed %d for %d changes", c.strategy, p.Repaired, p.Computed, len(c.batch))
		}
	}
}

func TestWideningKeepsTiles(t *testing.T) {
	s := simulate(t, line(200, 1), Options{Workers: 2, Keep: true, Strategy: shared.Update})
	for i, change := range []graph.Change{set(50, 51, 100), set(3, 5, 0.5)} {
		s.finish()
		s.apply(change)
		s.finish()
		s.requireExact(oracle(s.graph, false))
		if p := s.engines[0].Progress(); p.LaneBits != []int{16, 64}[i] || p.Computed > 0 {
			t.Errorf("after %v lanes have %d bits, and %d tiles started over", change, p.LaneBits, p.Computed)
		}
	}
}

func TestGrowthJoinsNeighboursUntilThePartsAreUneven(t *testing.T) {
	s := simulate(t, line(600, 1), Options{Workers: 3, Keep: true})
	for v := graph.Vertex(600); s.apply(set(v, 0, 1)); v++ {
		if s.plan.splits[0].layout.Part(v) != s.plan.splits[0].layout.Part(0) {
			t.Fatalf("vertex %d is not in the part of its only neighbour", v)
		}
	}
	if added := s.graph.NumVertices() - 600; added < 60 || added > 300 {
		t.Errorf("partitioned again after %d vertices joined a part of 200", added)
	}
}
