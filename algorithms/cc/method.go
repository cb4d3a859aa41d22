package cc

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// Method is a way to absorb a batch without starting over.
type Method int

// The methods.
const (
	// Chosen leaves the method of each batch to the updater.
	Chosen Method = iota
	// Levels is the method of McColl, Green and Bader.
	Levels
	// RootedTree is the method of Srinivasan et al.
	RootedTree
)

func (m Method) String() string {
	switch m {
	case Levels:
		return "levels"
	case RootedTree:
		return "rooted-tree"
	default:
		return "chosen"
	}
}

// These are rules of thumb, whose effect suite methods measures.
const (
	leastTreeBatch = 1 << 14 // a smaller batch is not worth a forecast for RootedTree while Levels is in use
	edgeSamples    = 256     // changed edges that tell the share of deletions
	depthSamples   = 32      // vertices that tell how deep the trees are
	mostDepth      = 1024    // the longest climb from one of them
)

// choice is what the choice of a method remembers. The threads play no part in it, so that they cannot change a label.
type choice struct {
	forced   Method
	mayBuild bool
	// regret is the work that the other method would have saved, over the recent batches for which that is most.
	regret auto.Work
}

// choose returns the method whose state is to be kept after the batch, and the work foretold for RootedTree. It
// switches once the regret would pay for the way there and back, so no stream pays for switches again and again.
func (c *Components) choose(delta graph.Delta) (Method, auto.Work) {
	if c.choice.forced != Chosen {
		return c.choice.forced, 0
	}
	levels, tree := changesOf(delta)*changeWork, auto.Work(c.g.Bound())*relabelWork+changesOf(delta)*changeWork
	if c.forest != nil || len(delta.Edges) >= leastTreeBatch {
		tree = c.treeWork(delta)
	}
	if c.choice.mayBuild {
		levels = min(levels, c.buildWork())
	}
	present, other, saving := Levels, RootedTree, levels-tree
	if c.forest != nil {
		present, other, saving = other, present, -saving
	}
	if c.choice.regret = max(c.choice.regret+saving, 0); c.choice.regret <= c.buildWork()+auto.Work(c.g.Bound())*plantWork {
		return present, tree
	}
	c.choice.regret = 0
	return other, tree
}

// treeWork foretells the work of RootedTree. A vertex is cut off if any edge on the way to its root is deleted.
func (c *Components) treeWork(delta graph.Delta) auto.Work {
	deleted, sampled := 0, 0
	for i := 0; i < len(delta.Edges); i += len(delta.Edges)/edgeSamples | 1 {
		deleted, sampled = deleted+one(delta.Edges[i].Deleted()), sampled+1
	}
	work := changesOf(delta)*treeChangeWork + auto.Work(c.g.Bound())*relabelWork
	if deleted == 0 {
		return work
	}
	deletions := float64(deleted) / float64(sampled) * float64(len(delta.Edges))
	cutOff := min(c.meanDepth()*deletions/(float64(c.g.NumEdges())+deletions), 1)
	return work + auto.Work(cutOff*float64(walkWork(c.g.Bound(), 4*c.g.NumEdges())))
}

// meanDepth estimates the edges between a vertex and its root, before the batch.
func (c *Components) meanDepth() float64 {
	n, parent := len(c.records)/c.stride, c.parentByLink
	if f := c.forest; f != nil {
		n, parent = len(f.parent), func(v graph.Vertex) graph.Vertex { return f.parent[v] }
	}
	steps, climbs := 0, 0
	for start := 0; start < n; start += n/depthSamples | 1 {
		depth := 0
		for v := graph.Vertex(start); parent(v) != v && depth < mostDepth; v = parent(v) {
			depth++
		}
		steps, climbs = steps+depth, climbs+min(depth, 1)
	}
	return float64(steps) / float64(max(climbs, 1))
}

// parentByLink returns the first link of v, or v if it has none.
func (c *Components) parentByLink(v graph.Vertex) graph.Vertex {
	if r := c.record(v); r.tag() != absent && r.linked() {
		return r.slots()[0]
	}
	return v
}

// plant switches to RootedTree. One link of each vertex makes a spanning forest, and the labels stay.
func (c *Components) plant() {
	f := &forest{g: c.g, threads: c.threads, meter: &c.meter, count: c.Count()}
	f.resize(len(c.records) / c.stride)
	shared.For(c.threads, len(f.root), vertexGrain, func(_, lo, hi int) {
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			entry := component{v, 1}
			if t := c.record(v).tag(); t != absent {
				entry = c.components[t]
			}
			if f.parent[v], f.root[v] = c.parentByLink(v), entry.root; entry.root == v {
				f.trees[v].size = entry.size
			}
		}
	})
	c.meter.Spend(auto.Work(len(f.root)) * plantWork)
	c.forest, c.records, c.components, c.free, c.bids = f, nil, nil, nil, nil
}

// level switches to Levels. A vertex's level is its depth in the forest, and the labels stay.
func (c *Components) level() {
	f := c.forest
	c.meter.Spend(c.buildWork())
	c.reset()
	tags, depth := make([]tag, len(f.root)), make([]uint32, len(f.root))
	for v := range graph.Vertex(len(tags)) {
		if !c.g.Has(v) {
			tags[v] = absent
		} else if f.root[v] == v {
			tags[v] = c.open(v, int(f.trees[v].size))
		}
	}
	var way []graph.Vertex
	for start := range graph.Vertex(len(tags)) {
		v := start
		for way = way[:0]; depth[v] == 0 && f.parent[v] != v; v = f.parent[v] {
			way = append(way, v)
		}
		for i, u := range way {
			tags[u], depth[u] = tags[v], depth[v]+uint32(len(way)-i)
		}
	}
	c.complete(tags, depth)
}
