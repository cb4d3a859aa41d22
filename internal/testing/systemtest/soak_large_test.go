//go:build system && linux

package systemtest

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
)

// largeKind is a kind of graph on which closeness takes a path that no small graph reaches.
type largeKind struct {
	path string
	// generate returns the edges, and the weights to draw from.
	generate func(*largeRun) (edges []graph.Edge, weights string)
	batches  func(r *largeRun, edges, weights []string) []string
	// shows reports whether a summary or a status is a sign of the path.
	shows func(*outline) bool
}

var largeKinds = []largeKind{
	{"sweeps", (*largeRun).roads, (*largeRun).mixedBatches, func(o *outline) bool { return o.Partition.Method == "sweeps" }},
	{"kept tiles", (*largeRun).mesh, (*largeRun).smallBatches, func(o *outline) bool { return o.Memory.KeptTiles > 0 }},
	{"a first sample with leaders", (*largeRun).scaleFree, (*largeRun).mixedBatches, (*outline).hasExactLeader},
}

// outline is read from summary.json or /api/status. Only the status has Paused and ClosenessVersion.
type outline struct {
	Version          int
	ClosenessVersion int `json:"closeness_version"`
	Exact, Paused    bool
	Partition        struct{ Method string }
	Memory           struct {
		KeptTiles int `json:"kept_tiles"`
	}
	Closeness struct {
		Error float64 `json:"mean_relative_error"`
		Top   []struct{ Error float64 }
	}
	Verification struct {
		Versions int
		Passed   bool
	}
}

func (o *outline) hasExactLeader() bool {
	top := o.Closeness.Top
	return o.Closeness.Error > 0 && len(top) > 0 && top[0].Error == 0
}

// pathCount tells a soak that passes from one that has stopped reaching its paths.
type pathCount struct{ runs, taken int }

func (c *pathCount) add(taken bool) {
	c.runs++
	if taken {
		c.taken++
	}
}

func (c *pathCount) report(t *testing.T, kind largeKind) {
	// About every second run shows its path, so one soak in a million would miss it so often by chance.
	const enoughRuns = 20
	t.Logf("%d of %d large runs showed %s", c.taken, c.runs, kind.path)
	if c.runs >= enoughRuns && c.taken == 0 {
		t.Errorf("the soak no longer reaches %s", kind.path)
	}
}

// largeRun is one graph with its batches and flags.
type largeRun struct {
	t          *testing.T
	rng        *rand.Rand
	kind       largeKind
	dir, graph string
	batches    []string
	// meaning has the flags that decide the results, and settings those that must not.
	meaning, settings []string

	kills    int
	tookPath bool
}

func (r *largeRun) pick(choices ...string) string { return choices[r.rng.IntN(len(choices))] }

func (r *largeRun) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// roads are swept from about 20,000 vertices on, and the largest also get leaders.
func (r *largeRun) roads() ([]graph.Edge, string) {
	side := []int{150, 150, 200, 260}[r.rng.IntN(4)]
	_, edges, err := generate.Grid{Rows: side, Cols: side, Seed: r.rng.Uint64()}.Generate()
	r.must(err)
	return edges, r.pick("100 450 1200 3000", "1 2 30 100", "0 1 2 5", "0.1 0.25 7", "0.9 1.7 0.3333333333333333")
}

// mesh has unit weights and no gaps, and is too small for sweeps.
func (r *largeRun) mesh() (edges []graph.Edge, weights string) {
	side := graph.Vertex(50 + r.rng.IntN(51))
	for v := range side * side {
		if v%side > 0 {
			edges = append(edges, graph.Edge{From: v - 1, To: v})
		}
		if v >= side {
			edges = append(edges, graph.Edge{From: v - side, To: v})
		}
	}
	return edges, "1"
}

// scaleFree has at least the 65,536 vertices from which a graph gets a first sample without a budget.
// With weights, a run on one thread could outlast patience.
func (r *largeRun) scaleFree() ([]graph.Edge, string) {
	_, edges, err := generate.BarabasiAlbert{Vertices: 1<<16 + r.rng.IntN(5000), Degree: 2 + r.rng.IntN(2), Seed: r.rng.Uint64()}.Generate()
	r.must(err)
	return edges, "1"
}

// mixedBatches are few, since each may start over.
func (r *largeRun) mixedBatches(edges, weights []string) []string {
	const most = 3
	stream, count := churn(r.rng, edges, weights)
	return strings.SplitAfter(stream, "commit\n")[:min(count, most)]
}

// smallBatches are enough for tiles to become due, which takes up to ten, and to be repaired. Some edges come back.
func (r *largeRun) smallBatches(edges, _ []string) (batches []string) {
	const size = 8
	var gone []string
	for range 15 + r.rng.IntN(15) {
		batch := ""
		for range size {
			edge := edges[r.rng.IntN(len(edges))]
			ends := strings.Fields(edge)
			batch += fmt.Sprintln("-", ends[0], ends[1])
			gone = append(gone, edge)
		}
		batches = append(batches, batch+"+ "+gone[r.rng.IntN(len(gone))]+"commit\n")
	}
	return batches
}

func newLargeRun(t *testing.T, kind largeKind, rng *rand.Rand) *largeRun {
	r := &largeRun{t: t, rng: rng, kind: kind, dir: t.TempDir()}
	numbered, choices := kind.generate(r)
	weights := strings.Fields(choices)
	direction := r.pick("--undirected", "--undirected", "--directed")
	var edges []string
	for _, e := range numbered {
		edges = append(edges, fmt.Sprintln(e.From, e.To, r.pick(weights...)))
		oneWay := rng.IntN(20) == 0
		if direction == "--directed" && !oneWay {
			edges = append(edges, fmt.Sprintln(e.To, e.From, r.pick(weights...)))
		}
	}
	r.graph = write(t, filepath.Join(r.dir, "graph.txt"), strings.Join(edges, ""))
	r.batches = kind.batches(r, edges, weights)
	r.meaning = []string{r.graph, direction, "--direction", r.pick("out", "in"), "--analyses", r.pick("closeness", "closeness,cc,sssp")}
	r.settings = []string{"--workers", r.pick("1", "2", "2", "3"), "--threads", r.pick("1", "2"), "--seed", strconv.Itoa(rng.IntN(1000))}
	if rng.IntN(2) == 0 {
		r.settings = append(r.settings, "--budget", r.pick("20ms", "100ms", "400ms", "1s", "3s"))
	}
	if rng.IntN(3) == 0 {
		r.meaning = append(r.meaning, "--state", filepath.Join(r.dir, "state"))
	}
	t.Logf("for %s: %d edges with weights %v, %d batches, %v %v", kind.path, len(edges), weights, len(r.batches), r.meaning[1:], r.settings)
	return r
}

func (r *largeRun) soak() {
	if r.rng.IntN(2) == 0 {
		r.serve()
	} else {
		r.run()
	}
}

func (r *largeRun) outlineOf(text string) (o outline) {
	r.t.Helper()
	r.must(json.Unmarshal([]byte(text), &o))
	r.tookPath = r.tookPath || r.kind.shows(&o)
	return o
}

func (r *largeRun) requireVerified(out string) {
	r.t.Helper()
	o := r.outlineOf(read(r.t, out, "summary.json"))
	if o.Version != len(r.batches) || !o.Exact || !o.Verification.Passed || o.Verification.Versions == 0 {
		r.t.Fatalf("version %d is not exact and verified: %+v", len(r.batches), o)
	}
}

// mostKills stays below the losses in a row that end a session.
const mostKills = 3

// serve posts the batches amid pauses, readers and kills. The server verifies its last version.
func (r *largeRun) serve() {
	t := r.t
	s := startServer(t, slices.Concat(r.meaning, r.settings, []string{"--verify", "--out", r.dir})...)
	defer s.kill()
	s.status(t)
	var last outline
	look := func() outline {
		text, ok := s.call("/api/status", "", "")
		if !ok {
			t.Fatalf("the status is %q; the server printed:\n%s", text, &s.stderr)
		}
		now := r.outlineOf(text)
		if now.Version < last.Version || now.ClosenessVersion < last.ClosenessVersion {
			t.Fatalf("the status went back from %+v to %+v", last, now)
		}
		last = now
		return now
	}
	// The budget may pause closeness at any time.
	settle := func() {
		eventually(t, "closeness is exact", func() bool {
			now := look()
			if now.Paused {
				s.post(t, "/api/resume", "", ".")
			}
			return now.Exact
		})
	}
	disturb := func() {
		time.Sleep(time.Duration(r.rng.IntN(1000/(1+len(r.batches)))) * time.Millisecond)
		switch r.pick("kill", "pause", "resume", "settle", "settle", "settle", "settle", "") {
		case "kill":
			choice := r.rng.Int()
			if r.kills < mostKills && killWorker(s.cmd, choice) {
				r.kills++
			}
		case "pause":
			s.post(t, "/api/pause", "", ".")
		case "resume":
			s.post(t, "/api/resume", "", ".")
		case "settle":
			settle()
		}
		look()
	}
	disturb()
	for i, batch := range r.batches {
		if version := s.post(t, "/api/batches", "", batch); version != i+1 {
			t.Fatalf("batch %d made version %d", i+1, version)
		}
		disturb()
		disturb()
	}
	// A loss that the server has yet to notice could still undo the exact result.
	eventually(t, "the losses are known", func() bool { return strings.Count(s.stderr.String(), "lost a worker") >= r.kills })
	settle()
	s.interrupt(t)
	r.requireVerified(r.dir)
}

// run follows a stream amid kills. A second run, which takes up the state if there is one, verifies the last version and is the measure of the first.
func (r *largeRun) run() {
	t := r.t
	updates := write(t, filepath.Join(r.dir, "updates.txt"), strings.Join(r.batches, ""))
	args := slices.Concat([]string{build(t, ""), "run", "--updates", updates}, r.meaning)
	got, want := filepath.Join(r.dir, "got"), filepath.Join(r.dir, "want")
	cmd, output := bounded(t, slices.Concat(args, r.settings, []string{"--out", got})...), new(log)
	cmd.Stderr = output
	r.must(cmd.Start())
	for range r.rng.IntN(mostKills + 1) {
		time.Sleep(time.Duration(300+r.rng.IntN(700)) * time.Millisecond)
		if killWorker(cmd, r.rng.Int()) {
			r.kills++
		}
	}
	if err := cmd.Wait(); err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
	o := r.outlineOf(read(t, got, "summary.json"))
	if o.Version != len(r.batches) || !o.Exact && !slices.Contains(r.settings, "--budget") {
		t.Fatalf("the run ended with %+v:\n%s", o, output)
	}

	if text, err := bounded(t, append(args, "--verify", "--pace=1us", "--strategy=recompute", "--out", want)...).CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, text)
	}
	r.requireVerified(want)
	r.compare(r.scoresIn(got), r.scoresIn(want))
}

// score has the columns of closeness.csv that hold a promise even before they are exact.
type score struct{ closeness, error, harmonicMin, eccentricity float64 }

func (r *largeRun) scoresIn(out string) map[string]score {
	rows, err := csv.NewReader(strings.NewReader(read(r.t, out, "closeness.csv"))).ReadAll()
	r.must(err)
	scores := map[string]score{}
	for _, row := range rows[1:] {
		number := func(column string) float64 {
			value, err := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
			r.must(err)
			return value
		}
		scores[row[0]] = score{number("closeness"), number("error"), number("harmonic_min"), number("eccentricity")}
	}
	return scores
}

// compare requires that a score without an error is the exact one, and that no lower bound is above the truth.
func (r *largeRun) compare(got, exact map[string]score) {
	const tolerance = 1e-9 // that of --verify
	if len(got) != len(exact) {
		r.t.Fatalf("got %d vertices, want %d", len(got), len(exact))
	}
	for vertex, want := range exact {
		s, present := got[vertex]
		wrong := s.error == 0 && math.Abs(s.closeness-want.closeness) > tolerance*want.closeness
		tooHigh := s.harmonicMin > want.harmonicMin*(1+tolerance) || s.eccentricity > want.eccentricity*(1+tolerance)
		if !present || wrong || tooHigh {
			r.t.Fatalf("vertex %s has %+v, but the exact scores are %+v", vertex, s, want)
		}
	}
}
