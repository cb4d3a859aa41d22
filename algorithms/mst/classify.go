package mst

import (
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// verdict is what a change means for the forest as it was before the batch.
type verdict uint8

const (
	harmless  verdict = iota // a remainder edge is deleted or gets heavier
	staysOut                 // a new or lighter edge is the heaviest of a cycle
	mayEnter                 // a new or lighter edge is not known to stay out
	bridges                  // such an edge is known to join two trees
	lightened                // an edge of the forest gets lighter
	leaves                   // an edge of the forest is deleted or gets heavier
)

// classifyGrain is how many changes a thread classifies at a time.
const classifyGrain = 128

func changedEdge(c graph.EdgeChange) graph.Edge { return edgeOf(c.From, c.To, c.New) }

// classify fills verdicts, in parallel.
func (f *Forest) classify(changes []graph.EdgeChange) bool {
	f.verdicts = slices.Grow(f.verdicts[:0], len(changes))[:len(changes)]
	var total atomic.Int64
	shared.For(f.options.Threads, len(changes), classifyGrain, func(_, lo, hi int) {
		f.warmChanges(changes[lo:hi])
		sum := 0
		for i := lo; i < hi; i++ {
			verdict, steps := f.judge(changes[i])
			f.verdicts[i], sum = verdict, sum+steps
		}
		total.Add(int64(sum))
	})
	return f.spend(int(total.Load()))
}

// warmChanges is warm for judge.
func (f *Forest) warmChanges(changes []graph.EdgeChange) {
	var sum uint32
	for _, c := range changes {
		sum += uint32(f.edges.at[c.From].To + f.edges.at[c.To].To)
		if c.Inserted() {
			a, b := f.paths.nodes[vertexNode(c.From)].up, f.paths.nodes[vertexNode(c.To)].up
			sum += uint32(f.paths.nodes[a].up + f.paths.nodes[b].up)
		} else {
			sum += uint32(*f.edges.bucket(changedEdge(c)))
		}
	}
	runtime.KeepAlive(sum)
}

// judge only reads the forest.
func (f *Forest) judge(c graph.EdgeChange) (v verdict, steps int) {
	e := changedEdge(c)
	inForest := !c.Inserted() && f.edges.find(e) != noSlot
	switch {
	case inForest && c.New > c.Old:
		return leaves, lookUpSteps
	case inForest:
		return lightened, lookUpSteps
	case c.New > c.Old:
		return harmless, lookUpSteps
	}
	look := f.paths.look(e)
	if look.joined && look.rival == 0 {
		return staysOut, look.steps
	}
	return mayEnter, look.steps
}
