// Package search is the workers' side of the cover method, which brings the sums of closeness
// through a batch with no stored distance. Package tracker drives it.
//
// Write d for the distances without an arc u→v of weight w, or with it heavier, and d′ for those
// with it. The arc's two sides are
//
//	the sources s with d′(s,u) + w = d′(s,v) < d(s,v), and
//	the targets t with w + d′(v,t) = d′(u,t) < d(u,t).
//
// Every pair that a batch brings closer has its source and its target on the sides of one new or
// lighter arc: on a new shortest path, take the first arc whose head is closer than it was. With
// the two graphs swapped, the same holds for the pairs that move apart. So the smaller sides of all
// changed arcs, the cover, meet every changed pair. A target of the cover is searched in both
// graphs, which shifts the sums of all vertices, and a source is summed afresh.
//
// A Searcher holds the old and the new graph, and runs jobs on them. All lengths are in the units of Step.Scale.
package search

import (
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/flood"
	"github.com/tidegraph/tidegraph/internal/search/sweep"
)

// Stratum says how a target counts in the sums. The first two index the accounts of a checkpoint.
type Stratum = uint8

// The strata. Sampled targets were drawn one by one, and Grouped ones with their neighbours.
const (
	Sampled Stratum = iota
	Grouped
	Unfinished
)

// Step moves a Searcher to the two graphs of a batch.
type Step struct {
	// Lag leads from the new graph of the last step to the old graph of this one, and Batch on to its new graph.
	Lag, Batch []graph.EdgeChange
	Bound      int
	Scale      float64
	// Strata has an element for each id, or is nil if all are Grouped.
	Strata []Stratum
	// Threads is how many passes may run at once, and Narrow limits floods to NarrowLanes.
	Threads int
	Narrow  bool
}

// Task is what a Job does.
type Task uint8

// The tasks.
const (
	// FindSides gives the cover of Job.Edges as Result.Sources and Result.Targets.
	FindSides Task = iota
	// PatchTargets gives as Result.Shifts how each vertex's sums over the roots change from the old graph
	// to the new. In an undirected graph it does the work of SumSources too.
	PatchTargets
	// SumSources gives as Result.Sums the roots' own sums in the new graph.
	SumSources
	// MeasureTo and MeasureFrom give as Result.Shifts each vertex's sums over its distances to the roots,
	// or from them, in the new graph.
	MeasureTo
	MeasureFrom
)

// Job is one worker's share of a task.
type Job struct {
	// Graph, Step and Order come before the task in that order, if they are set.
	Graph *Graph `msgpack:",omitempty"`
	Step  *Step  `msgpack:",omitempty"`
	// Order lists every id in an order of elimination. From then on the searcher sweeps; see package sweep.
	Order []uint32 `msgpack:",omitempty"`

	// Hold makes MeasureTo keep its shifts. The next job must be a MeasureTo with no Graph, Step or Order, which
	// adds to them. The first without Hold returns them all, even if it has no roots.
	Hold  bool
	Task  Task
	Roots []graph.Vertex
	// Scattered says that the roots were drawn at random, and so are no neighbours.
	Scattered bool
	Edges     []graph.EdgeChange
	// Sources and Targets are the cover so far, which FindSides does not count again.
	Sources, Targets []graph.Vertex
}

// Result is what a job found.
type Result struct {
	// An undirected graph has its whole cover in Targets. A vertex may be listed more than once.
	Sources, Targets []graph.Vertex
	// Pairs adds up the products of the sizes of each edge's sides.
	Pairs  float64
	Shifts []Shift
	// Sums has the tallies of each root over the Sampled and then the Grouped targets.
	// Of the moments only the last is set, to the sum of squares over the Sampled.
	Sums []dvr.Tally
	// LaneBits is the width of the lanes used, which is 1 for floods.
	LaneBits int
	// Lanes counts the single searches that the job amounted to.
	Lanes int
	// Swept is how many shortcuts a sweep reads for each vertex, or 0 if the searcher does not sweep.
	Swept float64
}

// The lanes of a flood, whose rows are one word or one cache line.
const (
	NarrowLanes = flood.NarrowLanes
	WideLanes   = flood.WideLanes
)

// SweepLanes is the number of roots in one sweep, which costs the same with fewer. Lanes of 64 bits take half as many.
const SweepLanes = sweep.MostLanes

// PassBytes returns about how much memory one thread needs for each vertex, for passes of so many lanes.
func PassBytes(laneBits, lanes int) int64 {
	const counts, tile = 33, 128
	if laneBits == 1 {
		return int64(3*lanes/8 + 2*counts) // two rows of bits for the flood, and one for the sides
	}
	return 2*tile + 32
}
