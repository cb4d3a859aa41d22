// Command methods times each method of the updaters on large batches, as their papers do, and prints a
// JSON line for each measurement. bench/methods.py makes the tables.
package main

import (
	"encoding/json"
	"flag"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/graph/generate"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

var (
	graphName = flag.String("graph", "rmat", "rmat (scale-free), rmat-er (uniform), or a file")
	scale     = flag.Int("scale", 20, "R-MAT has 2^scale vertices")
	methods   = flag.String("methods", "cc=auto,mst=auto,bcc=auto,sssp=auto", "as for --method, or auto or restart")
	sizes     = flag.String("sizes", "100000", "changes in a batch")
	mixes     = flag.String("mixes", "75", "percentages of insertions")
	threads   = flag.String("threads", "2", "thread counts; 0 is two threads on one core, which shows the time outside parallel loops")
	batches   = flag.Int("batches", 3, "batches after each fresh build")
	verify    = flag.Bool("verify", false, "check each updater after its last batch")
)

var weights = generate.Weights{Min: 1, Max: 100}

// result is one line of output.
type result struct {
	Method     string `json:"method"`
	Threads    int    `json:"threads"`
	Size       int    `json:"size"`
	Insertions int    `json:"insertions"` // percent
	// Ran has the method of each batch, and Seconds its time.
	Ran     []string  `json:"ran"`
	Seconds []float64 `json:"seconds"`
	// Batch is the mean, without Change, which is that of changing the graph. The first batch pays for any switch of method.
	Batch  cost `json:"batch"`
	Change cost `json:"change"`
	Build  cost `json:"build"`
}

// subject is an updater under measurement.
type subject struct {
	updater.Updater
	result
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func numbers(list string) (all []int) {
	for field := range strings.SplitSeq(list, ",") {
		n, err := strconv.Atoi(field)
		must(err)
		all = append(all, n)
	}
	return all
}

// source returns a function that makes the graph afresh. Undoing batches would leave its arcs in another order, and so give other forests.
func source() func() *graph.Graph {
	rmat := generate.RMAT{Scale: *scale, Weights: weights}
	switch *graphName {
	case "rmat":
	case "rmat-er":
		rmat.A, rmat.B, rmat.C = 0.25, 0.25, 0.25
	default:
		return func() *graph.Graph {
			read, err := format.ReadFile(*graphName, format.Options{})
			must(err)
			return read.Graph
		}
	}
	n, edges, err := rmat.Generate()
	must(err)
	return func() *graph.Graph {
		g, _ := graph.New(n, false, slices.Clone(edges))
		return g
	}
}

func build(g *graph.Graph, r result) *subject {
	name, method, _ := strings.Cut(r.Method, "=")
	spec := updater.Spec{Analysis: name}
	switch method {
	case "auto":
	case "restart":
		spec.Strategy = shared.Recompute
	default:
		if !slices.Contains(analysis.Methods(), r.Method) {
			log.Fatalf("there is no method %s", r.Method)
		}
		spec.Strategy, spec.Method = shared.Update, method
	}
	s, source := &subject{result: r}, updater.Hub(g)
	s.Build = measure(r.Threads, func(threads int) {
		var err error
		s.Updater, err = analysis.Lookup(name).Build(g, spec, source, threads)
		must(err)
	})
	return s
}

// row builds the updaters, and takes them through a stream of batches.
func row(g *graph.Graph, r result, out *json.Encoder) {
	stream, err := generate.Updates{Batches: *batches, Size: r.Size, Insertions: float64(r.Insertions) / 100, Weights: weights, Seed: 1}.Generate(g)
	must(err)
	drawn := slices.Collect(stream)
	var subjects []*subject
	for r.Method = range strings.SplitSeq(*methods, ",") {
		subjects = append(subjects, build(g, r))
	}
	for _, batch := range drawn {
		runtime.GC()
		var delta graph.Delta
		r.Change.add(measure(r.Threads, func(threads int) { delta = g.Apply(batch, threads) }), len(drawn))
		for _, s := range subjects {
			spent := measure(r.Threads, func(int) {
				method, err := s.Apply(delta)
				must(err)
				s.Ran = append(s.Ran, method)
			})
			s.Seconds = append(s.Seconds, spent.Seconds)
			s.Batch.add(spent, len(drawn))
		}
	}
	for _, s := range subjects {
		if s.Change = r.Change; *verify {
			must(s.Verify())
		}
		must(out.Encode(s.result))
	}
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	fresh, out := source(), json.NewEncoder(os.Stdout)
	for _, size := range numbers(*sizes) {
		for _, mix := range numbers(*mixes) {
			for _, count := range numbers(*threads) {
				if g := fresh(); size*(100-mix)/100 <= g.NumEdges() {
					row(g, result{Threads: count, Size: size, Insertions: mix}, out)
				}
			}
		}
	}
}
