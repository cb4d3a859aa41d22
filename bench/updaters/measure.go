package main

import (
	"log"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

// After a batch that changes one edge in largeShare or more, the static algorithm is timed on the graph that it leaves.
const largeShare = 200

// streamChanges is about how many changes a row of small batches has in all.
const streamChanges = 30_000

// result is one line of output. Times are in seconds, and medians unless they say otherwise.
type result struct {
	Graph        string       `json:"graph"`
	Vertices     int          `json:"vertices"`
	Edges        int          `json:"edges"`
	Updater      string       `json:"updater"`
	Source       graph.Vertex `json:"source"` // of sssp
	Kind         string       `json:"kind"`   // of all changes; empty for a random mix
	Threads      int          `json:"threads"`
	Size         int          `json:"size"`
	Insertions   int          `json:"insertions"` // percent
	Batches      int          `json:"batches"`
	Recomputed   int          `json:"recomputed"` // batches
	Change       float64      `json:"change"`     // Graph.Apply alone
	Total        float64      `json:"total"`      // Graph.Apply and the updater
	Mean         float64      `json:"mean"`       // of Total
	Worst        float64      `json:"worst"`      // of Total, and its 99th percentile too, since there are under 100 batches
	Static       float64      `json:"static"`
	GraphBytes   int          `json:"graph_bytes"`   // as built
	UpdaterBytes int          `json:"updater_bytes"` // after all its batches
}

// subject is an updater under measurement.
type subject struct {
	updater.Updater
	name            string
	static          float64 // on the graph as built
	totals, statics []float64
	recomputed      int
	results         []result
}

// trial is the updaters that share a graph and each of its batches. Every batch is undone before the next, since random
// insertions are long shortcuts, and a road-like graph that kept them would soon be an easy one.
type trial struct {
	graph    *graph.Graph
	threads  int
	seed     uint64
	source   graph.Vertex
	subjects []*subject
	changes  []float64
}

func runTrials() {
	empty := heapBytes()
	g := graphMaker()()
	base := result{Graph: *graphName, Vertices: g.NumVertices(), Edges: g.NumEdges(), Source: updater.Hub(g), GraphBytes: heapBytes() - empty}
	if *dumpPath != "" {
		dump(g, *dumpPath)
	}
	t := trial{graph: g, source: base.Source}
	for _, t.threads = range *threadCounts {
		t.start()
		t.measureKinds(base)
		for _, size := range *sizes {
			for i, mix := range *mixes {
				if i > 0 && size > *mixedUpTo {
					break
				}
				base.Threads, base.Size, base.Insertions = t.threads, size, mix
				t.measure(base)
			}
		}
		t.finish()
	}
}

func (t *trial) build(s *subject, strategy shared.Strategy) updater.Updater {
	return build(t.graph, updater.Spec{Analysis: s.name, Strategy: strategy}, t.source, t.threads)
}

func (t *trial) start() {
	t.subjects = nil
	for _, name := range *updaters {
		s := &subject{name: name}
		for range *repeats {
			s.statics = append(s.statics, seconds(func() { s.Updater = t.build(s, shared.Auto) }))
		}
		s.static = median(s.statics)
		t.subjects = append(t.subjects, s)
	}
}

// measure times batches of the size and mix in r, and gives each subject a result.
func (t *trial) measure(r result) {
	t.reset()
	large := r.Size*largeShare >= r.Edges
	batches := min(31, max(3, streamChanges/r.Size))
	if large {
		batches = *repeats
	}
	stream := t.draw(batches, r.Size, r.Insertions)
	began := time.Now()
	for i, batch := range stream {
		if i >= 3 && time.Since(began) > *patience {
			break
		}
		delta := t.apply(batch)
		if large {
			t.timeStatic()
		}
		t.undo(delta)
	}
	t.record(r, t.subjects)
}

// draw returns random batches for the graph as it is, with some percentage of insertions. Small ones share
// a stream, in which hardly any meets an edge that an earlier one has changed.
func (t *trial) draw(count, size, insertions int) (batches [][]graph.Change) {
	defer runtime.GC()
	for len(batches) < count {
		t.seed++
		together := min(count-len(batches), max(1, streamChanges/size))
		batches = append(batches, randomBatches(t.graph, together, size, insertions, t.seed)...)
	}
	return batches
}

func (t *trial) reset() {
	t.changes = nil
	for _, s := range t.subjects {
		s.totals, s.statics, s.recomputed = nil, nil, 0
	}
}

// record gives the subjects a result for the batches since reset, if there were any.
func (t *trial) record(r result, subjects []*subject) {
	if len(t.changes) == 0 {
		return
	}
	r.Batches, r.Change = len(t.changes), median(t.changes)
	for _, s := range subjects {
		r.Updater, r.Total, r.Recomputed, r.Static = s.name, median(s.totals), s.recomputed, s.static
		r.Mean, r.Worst = stat.Mean(s.totals, nil), slices.Max(s.totals)
		if len(s.statics) > 0 {
			r.Static = median(s.statics)
		}
		s.results = append(s.results, r)
	}
}

func (t *trial) apply(batch []graph.Change) (delta graph.Delta) {
	change := seconds(func() { delta = t.graph.Apply(batch, t.threads) })
	t.changes = append(t.changes, change)
	for _, s := range t.subjects {
		s.totals = append(s.totals, change+seconds(func() {
			method, err := s.Apply(delta)
			must(err)
			if method == results.Restart {
				s.recomputed++
			}
		}))
	}
	return delta
}

// restart undoes a batch, and builds the updaters again, so that they have seen no deletion.
func (t *trial) restart(delta graph.Delta) {
	t.graph.Apply(undo(delta), t.threads)
	for _, s := range t.subjects {
		s.Updater = t.build(s, shared.Auto)
	}
	runtime.GC()
}

func (t *trial) timeStatic() {
	for _, s := range t.subjects {
		runtime.GC()
		s.statics = append(s.statics, seconds(func() { t.build(s, shared.Recompute) }))
	}
}

func (t *trial) undo(delta graph.Delta) {
	back := t.graph.Apply(undo(delta), t.threads)
	for _, s := range t.subjects {
		_, err := s.Apply(back)
		must(err)
	}
}

// finish weighs each updater by letting go of it, and prints its results.
func (t *trial) finish() {
	for _, s := range t.subjects {
		if *verify {
			if err := s.Verify(); err != nil {
				log.Fatalf("%s: %v", s.name, err)
			}
		}
		held := heapBytes()
		s.Updater = nil
		held -= heapBytes()
		for _, r := range s.results {
			r.UpdaterBytes = held
			must(out.Encode(r))
		}
	}
}

func seconds(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func heapBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}
