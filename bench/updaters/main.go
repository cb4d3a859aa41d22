// Command updaters times the batch updaters on one graph, and prints a JSON line for each measurement.
//
// It undoes each batch before the next, and bench/updaters.py makes the tables. With --methods it times
// each method on a stream of large batches instead, as their papers do, and bench/methods.py makes the tables.
package main

import (
	"encoding/json"
	"log"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/updater"
)

var (
	graphName    = pflag.String("graph", "rmat", "rmat (scale-free), rmat-er (uniform), rmat10 (ten times the edges), grid, or a file")
	scale        = pflag.Int("scale", 20, "about 2^scale vertices")
	sizes        = pflag.IntSlice("sizes", []int{1, 100, 1000}, "changes in a batch")
	mixes        = pflag.IntSlice("mixes", []int{50}, "percentages of insertions")
	threadCounts = pflag.IntSlice("threads", []int{2}, "thread counts; with --methods, 0 is two threads on one core, which shows the time outside parallel loops")
	verify       = pflag.Bool("verify", false, "check every updater after its last batch")

	updaters  = pflag.StringSlice("updaters", []string{"bcc", "cc", "mst", "sssp"}, "names of analyses")
	repeats   = pflag.Int("repeats", 1, "runs of each large batch and static algorithm")
	mixedUpTo = pflag.Int("mixed-up-to", 1<<30, "larger batches take only the first mix")
	patience  = pflag.Duration("patience", 1500*time.Millisecond, "end a series of small batches after this long, once it has three")
	dumpPath  = pflag.String("dump", "", "write the graph to this path plus .edges and .weights")

	methods      = pflag.StringSlice("methods", nil, "as for the coordinator's --method, or auto or restart, as in cc=auto")
	streamLength = pflag.Int("batches", 3, "with --methods, the batches after each fresh build")
)

var out = json.NewEncoder(os.Stdout)

func main() {
	log.SetFlags(0)
	pflag.Parse()
	switch {
	case *repeats < 1 || *scale < 4 || *scale > 26:
		log.Fatal("--repeats must be at least 1, and --scale from 4 to 26")
	case slices.Min(*sizes) < 1 || slices.Min(*mixes) < 0:
		log.Fatal("--sizes must be at least 1, and --mixes at least 0")
	case len(*methods) > 0:
		compareMethods()
	case slices.Min(*threadCounts) < 1:
		log.Fatal("--threads must be at least 1")
	default:
		runTrials()
	}
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// build runs the static algorithm of an updater, as a worker would.
func build(g *graph.Graph, spec updater.Spec, source graph.Vertex, threads int) updater.Updater {
	kind, ok := analysis.KindOf(spec.Analysis)
	if !ok {
		log.Fatalf("there is no updater %q", spec.Analysis)
	}
	built, err := kind.Build(g, spec, source, threads)
	must(err)
	return built
}
