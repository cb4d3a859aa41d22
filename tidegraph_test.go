package tidegraph_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/tidegraph/tidegraph"
	"github.com/tidegraph/tidegraph/graph/format"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func open(t *testing.T, edges []tidegraph.Edge, options tidegraph.Options) *tidegraph.Graph {
	g, err := tidegraph.New(t.Context(), edges, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(g.Close)
	return g
}

func line(n int) (edges []tidegraph.Edge) {
	for v := 1; v < n; v++ {
		edges = append(edges, tidegraph.Edge{From: strconv.Itoa(v - 1), To: strconv.Itoa(v), Weight: 1})
	}
	return edges
}

func TestClosenessAgreesWithGonumThroughBatches(t *testing.T) {
	const n = 40
	rng, model := rand.New(rand.NewPCG(1, 2)), simple.NewWeightedDirectedGraph(0, math.Inf(1))
	g := open(t, nil, tidegraph.Options{Input: format.Options{Direction: format.Directed}})
	for version := uint64(1); version <= 30; version++ {
		var batch []tidegraph.Change
		for len(batch) < 6 {
			u, v, weight := rng.Int64N(n), rng.Int64N(n), float64(rng.IntN(4))/3
			if from, to := strconv.FormatInt(u, 10), strconv.FormatInt(v, 10); model.HasEdgeFromTo(u, v) {
				model.RemoveEdge(u, v)
				batch = append(batch, tidegraph.Delete(from, to))
			} else if u != v {
				model.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(u), T: simple.Node(v), W: weight})
				batch = append(batch, tidegraph.Insert(from, to, weight))
			}
		}
		got, err := g.Apply(t.Context(), batch...)
		scores, err2 := g.Closeness(t.Context())
		if err = errors.Join(err, err2); err != nil || got != version || scores.Version != version || !scores.Exact || len(scores.All) != model.Nodes().Len() {
			t.Fatalf("version %d came as %d with %+v: %v", version, got, scores, err)
		}
		for _, s := range scores.All {
			id, _ := strconv.ParseInt(s.Vertex, 10, 64)
			tree, farness := path.DijkstraFrom(simple.Node(id), model), 0.0
			for v := range int64(n) {
				if d := tree.WeightTo(v); !math.IsInf(d, 1) {
					farness += d
				}
			}
			if math.Abs(s.Farness-farness) > 1e-12*farness {
				t.Fatalf("version %d has %+v, want a farness of %v", version, s, farness)
			}
		}
	}
}

func TestEveryResultIsATable(t *testing.T) {
	g := open(t, line(4), tidegraph.Options{Sources: []string{"0", "later"}})
	if _, err := g.Apply(t.Context(), tidegraph.RemoveVertex("3"), tidegraph.AddVertex("later")); err != nil {
		t.Fatal(err)
	}
	for name, rows := range map[string]int{"closeness": 4, "components": 4, "mst": 2, "blocks": 2, "cut_vertices": 1, "bridges": 2, "sssp": 4} {
		table, err := g.Table(t.Context(), name)
		if err != nil || table.Version != 1 || table.Len != rows || len(table.Vertices)+len(table.Numbers) != len(table.Columns) {
			t.Errorf("%s is %+v: %v", name, table, err)
		} else if name == "sssp" && !slices.Equal(table.Vertices["parent"], []string{"", "0", "1", ""}) {
			t.Errorf("the parents are %q", table.Vertices["parent"])
		}
	}
	if _, err := g.Table(t.Context(), "pagerank"); err == nil || !strings.Contains(err.Error(), "bridges") {
		t.Errorf("got %v, want a list of the tables", err)
	}
}

func TestBadInputChangesNothing(t *testing.T) {
	g := open(t, line(3), tidegraph.Options{})
	for _, bad := range []tidegraph.Change{{}, tidegraph.Delete("0", ""), tidegraph.Insert("0", "x", -1), tidegraph.Insert("0", "x", math.NaN()), tidegraph.Insert("0", "x", 1e300)} {
		if _, err := g.Apply(t.Context(), tidegraph.AddVertex("y"), bad); err == nil || !strings.Contains(err.Error(), "change 1") {
			t.Errorf("%+v gave %v", bad, err)
		}
	}
	if version, err := g.Apply(t.Context()); version != 0 || err != nil {
		t.Errorf("the graph is at version %d: %v", version, err)
	}
	for _, options := range []tidegraph.Options{{Analyses: []string{"pagerank"}}, {Threads: -1}, {Formula: 9}, {Sources: []string{""}}} {
		if _, err := tidegraph.New(t.Context(), nil, options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
	if _, err := tidegraph.Open(t.Context(), "absent.txt", tidegraph.Options{}); err == nil || !strings.Contains(err.Error(), "absent.txt") {
		t.Errorf("got %v", err)
	}
	if _, err := open(t, []tidegraph.Edge{{From: "a", To: "b", Weight: -1}}, tidegraph.Options{Analyses: []string{"mst"}}).Closeness(t.Context()); err == nil {
		t.Error("there is closeness without that analysis")
	}
}

// Version n is a path of n edges, so every answer follows from its version.
func TestConcurrentUse(t *testing.T) {
	g := open(t, nil, tidegraph.Options{})
	var users sync.WaitGroup
	for _, read := range []func(context.Context) (*tidegraph.Scores, error){g.Closeness, g.Estimate, g.Estimate} {
		users.Go(func() {
			for last := uint64(0); ; {
				scores, err := read(t.Context())
				if errors.Is(err, tidegraph.ErrClosed) {
					return
				}
				if err != nil || scores.Version < last || scores.Version > 0 && scores.Exact && scores.All[0].Reached != int64(scores.Version) {
					t.Errorf("after version %d got %+v: %v", last, scores, err)
					return
				}
				last = scores.Version
			}
		})
	}
	for _, e := range line(60) {
		if _, err := g.Apply(t.Context(), tidegraph.Insert(e.From, e.To, 1)); err != nil {
			t.Error(err)
		}
	}
	g.Close()
	users.Wait()
	if _, err := g.Apply(t.Context(), tidegraph.AddVertex("late")); !errors.Is(err, tidegraph.ErrClosed) {
		t.Errorf("after Close got %v", err)
	}
}

func TestAContextEndsAWaitAndNothingElse(t *testing.T) {
	g := open(t, line(30_000), tidegraph.Options{Analyses: []string{"closeness"}})
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := g.Closeness(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if scores, err := g.Estimate(t.Context()); err != nil || scores.Exact || scores.All[15_000].Error == 0 {
		t.Errorf("there is no estimate: %v", err)
	}
}

func TestTheCollectorIsLeftAlone(t *testing.T) {
	const percent = 123
	defer debug.SetGCPercent(debug.SetGCPercent(percent))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	g := open(t, nil, tidegraph.Options{})
	var batch []tidegraph.Change
	for _, e := range line(500) { // so many that the workers get new parts
		batch = append(batch, tidegraph.Insert(e.From, e.To, 1))
	}
	_, err := g.Apply(t.Context(), batch...)
	_, err2 := g.Closeness(t.Context())
	if runtime.ReadMemStats(&after); err != nil || err2 != nil || after.NumForcedGC != before.NumForcedGC || debug.SetGCPercent(percent) != percent {
		t.Errorf("%d collections were forced: %v, %v", after.NumForcedGC-before.NumForcedGC, err, err2)
	}
}
