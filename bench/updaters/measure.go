package main

import (
	"encoding/json"
	"fmt"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/generate"
	hosted "github.com/tidegraph/tidegraph/internal/updater"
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
	updater
	name            string
	static          float64 // on the graph as built
	totals, statics []float64
	recomputed      int
	results         []result
}

// trial is the updaters that share a graph and each of its batches. Every batch is undone before the next, since random
// insertions are long shortcuts, and a road-like graph that kept them would soon be an easy one.
type trial struct {
	graph            *graph.Graph
	threads, repeats int
	seed             uint64
	source           graph.Vertex
	patience         time.Duration
	subjects         []*subject
	changes          []float64
}

func run(s settings, out *json.Encoder) error {
	empty := heapBytes()
	g, err := makeGraph(s.graph, s.scale)
	if err != nil {
		return err
	}
	base := result{Graph: s.graph, Vertices: g.NumVertices(), Edges: g.NumEdges(), GraphBytes: heapBytes() - empty}
	if s.dump != "" {
		if err := dump(g, s.dump); err != nil {
			return err
		}
	}
	base.Source = hosted.Hub(g)
	t := trial{graph: g, repeats: s.repeats, source: base.Source, patience: s.patience}
	for _, t.threads = range s.threads {
		t.start(s.updaters)
		if err := t.measureKinds(base); err != nil {
			return err
		}
		for _, size := range s.sizes {
			for i, mix := range s.mixes {
				if i > 0 && size > s.mixedUpTo {
					break
				}
				base.Threads, base.Size, base.Insertions = t.threads, size, mix
				if err := t.measure(base); err != nil {
					return err
				}
			}
		}
		if err := t.finish(s.verify, out); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) start(names []string) {
	t.subjects = nil
	for _, name := range names {
		s := &subject{name: name}
		for range t.repeats {
			s.statics = append(s.statics, seconds(func() { s.updater = registry[name](t.graph, options{t.threads, shared.Auto, t.source}) }))
		}
		s.static = median(s.statics)
		t.subjects = append(t.subjects, s)
	}
}

// measure times batches of the size and mix in r, and gives each subject a result.
func (t *trial) measure(r result) error {
	t.reset()
	large := r.Size*largeShare >= r.Edges
	batches := min(31, max(3, streamChanges/r.Size))
	if large {
		batches = t.repeats
	}
	stream, err := t.draw(batches, r.Size, r.Insertions)
	if err != nil {
		return err
	}
	began := time.Now()
	for i, batch := range stream {
		if i >= 3 && time.Since(began) > t.patience {
			break
		}
		delta := t.apply(batch)
		if large {
			t.timeStatic()
		}
		t.undo(delta)
	}
	t.record(r, t.subjects)
	return nil
}

// draw returns random batches for the graph as it is, with some percentage of insertions. Small ones share
// a stream, in which hardly any meets an edge that an earlier one has changed.
func (t *trial) draw(count, size, insertions int) (batches [][]graph.Change, _ error) {
	defer runtime.GC()
	for len(batches) < count {
		t.seed++
		stream, err := generate.Updates{
			Batches: min(count-len(batches), max(1, streamChanges/size)), Size: size, Insertions: float64(insertions) / 100, Weights: weights, Seed: t.seed,
		}.Generate(t.graph)
		if err != nil {
			return nil, err
		}
		batches = slices.AppendSeq(batches, stream)
	}
	return batches, nil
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
			if s.apply(delta) {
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
		s.updater = registry[s.name](t.graph, options{t.threads, shared.Auto, t.source})
	}
	runtime.GC()
}

func (t *trial) timeStatic() {
	for _, s := range t.subjects {
		runtime.GC()
		s.statics = append(s.statics, seconds(func() { registry[s.name](t.graph, options{t.threads, shared.Recompute, t.source}) }))
	}
}

func (t *trial) undo(delta graph.Delta) {
	back := t.graph.Apply(undo(delta), t.threads)
	for _, s := range t.subjects {
		s.apply(back)
	}
}

// finish weighs each updater by letting go of it, and prints its results.
func (t *trial) finish(verify bool, out *json.Encoder) error {
	for _, s := range t.subjects {
		if verify {
			if err := s.verify(); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
		held := heapBytes()
		s.updater = updater{}
		held -= heapBytes()
		for _, r := range s.results {
			r.UpdaterBytes = held
			if err := out.Encode(r); err != nil {
				return err
			}
		}
	}
	return nil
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
