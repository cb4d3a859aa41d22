// Command updaters times the batch updaters on one generated graph, and prints
// a JSON line for each measurement. bench/updaters.py makes the tables.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

type settings struct {
	graph, dump           string
	scale, repeats        int
	updaters              []string
	sizes, mixes, threads []int
	mixedUpTo             int
	verify                bool
	patience              time.Duration
}

func main() {
	log.SetFlags(0)
	s := settings{
		updaters: slices.Sorted(maps.Keys(registry)),
		sizes:    []int{1, 100, 1000}, mixes: []int{50}, threads: []int{2},
	}
	flag.StringVar(&s.graph, "graph", "rmat", "rmat, rmat10 (ten times the edges) or grid")
	flag.IntVar(&s.scale, "scale", 20, "about 2^scale vertices")
	flag.IntVar(&s.repeats, "repeats", 1, "runs of each large batch and static algorithm")
	flag.IntVar(&s.mixedUpTo, "mixed-up-to", 1<<30, "larger batches take only the first mix")
	flag.DurationVar(&s.patience, "patience", 1500*time.Millisecond, "end a series of small batches after this long, once it has three")
	flag.StringVar(&s.dump, "dump", "", "write the graph to this path plus .edges and .weights")
	flag.BoolVar(&s.verify, "verify", false, "check every updater after its last batch")
	flag.Func("updaters", "names, with commas (default all)", func(text string) error {
		s.updaters = strings.Split(text, ",")
		for _, name := range s.updaters {
			if registry[name] == nil {
				return fmt.Errorf("%q is not among %v", name, slices.Sorted(maps.Keys(registry)))
			}
		}
		return nil
	})
	listFlag(&s.sizes, "sizes", "changes in a batch", 1)
	listFlag(&s.mixes, "mixes", "percentages of insertions", 0)
	listFlag(&s.threads, "threads", "thread counts", 1)
	flag.Parse()
	if s.repeats < 1 || s.scale < 4 || s.scale > 26 {
		log.Fatal("-repeats must be at least 1, and -scale from 4 to 26")
	}
	if err := run(s, json.NewEncoder(os.Stdout)); err != nil {
		log.Fatal(err)
	}
}

func listFlag(list *[]int, name, usage string, least int) {
	flag.Func(name, fmt.Sprintf("%s, with commas (default %v)", usage, *list), func(text string) error {
		*list = nil
		for field := range strings.SplitSeq(text, ",") {
			n, err := strconv.Atoi(field)
			if err != nil || n < least {
				return fmt.Errorf("%q is no whole number of at least %d", field, least)
			}
			*list = append(*list, n)
		}
		return nil
	})
}
