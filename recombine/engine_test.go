package recombine

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"go.uber.org/goleak"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestSettingsNeverChangeAnAnswer(t *testing.T) {
	for seed := range uint64(seeds(40)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 0))
			g, _ := awkward(rng, []int{0, 1, 3, 30, 30, 140, 270}[rng.IntN(7)])
			reverse := rng.IntN(2) == 0
			truth := oracle(g, reverse)
			var first map[graph.Vertex]dvr.Sums
			for range 4 {
				options := randomOptions(rng)
				options.Reverse = reverse
				s := simulate(t, g, options)
				s.finish()
				s.requireExact(truth)
				if first == nil {
					first = s.sums()
				} else if !maps.Equal(first, s.sums()) {
					t.Fatalf("the last bits depend on the settings: %+v", options)
				}
			}
		})
	}
}

func line(n int, weight float64) *graph.Graph {
	var edges []graph.Edge
	for v := range graph.Vertex(n - 1) {
		edges = append(edges, graph.Edge{From: v, To: v + 1, Weight: weight})
	}
	g, _ := graph.New(n, false, edges)
	return g
}

func TestLanesAreTheNarrowestThatHoldTheDistances(t *testing.T) {
	for _, c := range []struct {
		vertices int
		weight   float64
		bits     int
	}{{3, 127, 8}, {4, 127, 16}, {254, 1, 8}, {256, 1, 16}, {20, 0.5, 8}, {600, 120, 32}, {20, 1e9, 64}, {20, 1.0 / 3, 64}} {
		g := line(c.vertices, c.weight)
		s := simulate(t, g, Options{Workers: 3})
		s.finish()
		s.requireExact(oracle(g, false))
		if got := s.engines[0].Progress().LaneBits; got != c.bits {
			t.Errorf("a path of %d with weight %v has %d-bit lanes, want %d", c.vertices, c.weight, got, c.bits)
		}
	}
}

func scaleFree(t testing.TB, n int) *graph.Graph {
	n, edges, err := generate.BarabasiAlbert{Vertices: n, Degree: 3, Seed: 1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	g, _ := graph.New(n, false, edges)
	return g
}

func TestMessagesAndMemoryAreBounded(t *testing.T) {
	for _, memory := range []int64{0, 1 << 20} {
		s := simulate(t, scaleFree(t, 1500), Options{Workers: 2, LaneBits: 16, Keep: true, Memory: memory})
		s.finish()
		for worker, e := range s.engines {
			p := e.Progress()
			most := int64(p.Rows+p.Ghosts) * int64(p.Targets) * int64(p.LaneBits) / 8 * 5 / 4
			if memory > 0 {
				most = memory
			}
			if p.DistanceBytes > most || p.DistanceBytes < most/2 {
				t.Errorf("distances took %d bytes, want most of %d", p.DistanceBytes, most)
			}
			if got := s.largest[worker]; got > messageBytes || got < messageBytes/2 {
				t.Errorf("the longest message has %d bytes, want most of %d", got, messageBytes)
			}
		}
	}
}

func TestOnlyChangedBoundaryRowsTravel(t *testing.T) {
	s := simulate(t, line(100, 1), Options{Workers: 2})
	s.finish()
	// The one boundary row is sent with the near half of its lanes, and again with the far half.
	const rowSection, verdictSection = headerBytes + 12 + 128, headerBytes + 24
	p := s.engines[0].Progress()
	if want := int64(2*rowSection + p.Rounds*verdictSection); p.BytesSent[1] != want {
		t.Errorf("sent %d bytes in %d rounds, want %d", p.BytesSent[1], p.Rounds, want)
	}
}

func TestSchedulesConnectEveryPairOnce(t *testing.T) {
	for _, schedule := range []Schedule{Pairwise, Ring, Serial} {
		for workers := 1; workers <= 17; workers++ {
			for self := range workers {
				to, from, want := []int{self}, []int{self}, []int(nil)
				for _, step := range schedule.steps(self, workers) {
					to, from = append(to, step.to), append(from, step.from)
				}
				for worker := range workers {
					want = append(want, worker)
				}
				for _, got := range [][]int{to, from} {
					got = slices.DeleteFunc(got, func(worker int) bool { return worker == nobody })
					if slices.Sort(got); !slices.Equal(got, want) {
						t.Fatalf("%v: worker %d of %d meets %v", schedule, self, workers, got)
					}
				}
			}
			s := simulate(t, line(40, 1), Options{Workers: workers, Schedule: schedule})
			s.finish()
			s.requireExact(oracle(s.graph, false))
		}
	}
}

func TestABrokenLinkIsAnError(t *testing.T) {
	s := simulate(t, line(10, 1), Options{Workers: 2})
	s.sever()
	if _, err := s.engines[0].Round(0); !errors.Is(err, errBroken) {
		t.Errorf("got %v, want the link's error", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add((&verdict{tiles: make([]tileVerdict, 1)}).encode())
	f.Add(append(appendHeader(nil, 0, 132), make([]byte, 132)...))
	f.Fuzz(func(t *testing.T, msg []byte) {
		s := simulate(t, line(4, 1), Options{Workers: 2})
		s.round()
		e := s.engines[0]
		own := e.table.Vertices()[0]
		before := e.table.Distances(0, own)
		_, _ = e.read(msg, &verdict{tiles: make([]tileVerdict, 1)})
		if !slices.Equal(before, e.table.Distances(0, own)) {
			t.Error("a message overwrote a row that is no ghost")
		}
	})
}

// Only the two ends of the long spokes are too far apart for 8 bits.
func TestAFewFarPairsDoNotWidenAllTiles(t *testing.T) {
	edges := []graph.Edge{{From: 1, To: 600, Weight: 127}, {From: 2, To: 601, Weight: 127}}
	for v := range graph.Vertex(599) {
		edges = append(edges, graph.Edge{From: 0, To: v + 1, Weight: 2})
	}
	g, _ := graph.New(602, false, edges)
	s := simulate(t, g, Options{Workers: 2})
	s.finish()
	s.requireExact(oracle(g, false))
	if p := s.engines[0].Progress(); p.LaneBits != 16 || p.Computed > 7 {
		t.Errorf("%d tiles were computed, the last with %d bits", p.Computed, p.LaneBits)
	}
}
