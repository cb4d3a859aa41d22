// Package cc keeps the connected components of a changing undirected graph.
//
// The method Levels follows McColl, Green and Bader, "A New Parallel Algorithm for
// Connected Components in Dynamic Graphs". Every vertex has a level and
// remembers a few links: edges to its parents, on lower levels, and to
// neighbours on its own. A deletion that leaves its ends a link is safe, and
// costs a look at two records. Only the other, unsafe, deletions start a search,
// which stops at the first way around or when the smaller side runs out.
//
// Unlike in the paper, a neighbour counts only if its id is lower. Links
// therefore descend in one total order, and no two vertices vouch for each other.
//
// The method RootedTree follows Srinivasan et al., "A Shared-Memory Algorithm for
// Updating Tree-Based Properties of Large Dynamic Networks". It keeps only a spanning
// forest, which is quicker to consult, but a deletion costs the subtree that it cuts off.
package cc

import (
	"runtime"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

const (
	// DefaultThreshold is the threshold that Options uses in place of zero. More links prove more
	// deletions safe, and take more memory. BenchmarkRMAT and BenchmarkGrid report the unsafe share.
	DefaultThreshold = 4
	// MaxThreshold is the highest threshold that has an effect.
	MaxThreshold = 64
)

// Options are the settings of an updater. None changes which vertices share a component.
type Options struct {
	// Threads bounds the goroutines at work; 0 or less means GOMAXPROCS.
	Threads int
	// Strategy chooses between repairing and starting over.
	Strategy shared.Strategy
	// Threshold is the most parents and neighbours that a vertex remembers, at
	// 4 bytes each. More make fewer deletions unsafe. 0 or less means
	// DefaultThreshold, and more than MaxThreshold means MaxThreshold.
	Threshold int
	// Method forces a method, which then absorbs every batch, whatever the Strategy.
	// The zero value leaves the choice to the updater.
	Method Method
}

// Stats tells how a batch was absorbed. It does not depend on the number of threads.
type Stats struct {
	// Recomputed reports whether the static algorithm ran.
	Recomputed bool
	// Deletions counts the deleted edges, those of removed vertices too.
	Deletions int
	// Unsafe counts the deletions that left a vertex with no parent or neighbour,
	// or with RootedTree those of the forest's edges.
	// It is 0 if the batch was recomputed without being classified.
	Unsafe int
	// Method is the one that absorbed the batch, or the zero value if it was recomputed.
	Method Method
}

// UnsafeShare returns Unsafe / Deletions, or 0 if nothing was deleted.
func (s Stats) UnsafeShare() float64 {
	return float64(s.Unsafe) / float64(max(s.Deletions, 1))
}

// Components holds the connected components of a graph, which it only reads.
// Any number of goroutines may query it at once, but none during Apply.
//
// Between batches, every link is an edge to an earlier vertex (see rank), and
// each component has exactly one vertex without links: its root. While
// RootedTree is in use, the forest stands in for the records and components.
type Components struct {
	g       *graph.Graph
	threads int
	meter   auto.Meter
	choice  choice
	forest  *forest // nil while Levels is in use

	records []graph.Vertex // stride words for each id
	stride  int

	components []component // by tag
	free       []tag       // the entries of components that are not in use
	drifted    bool        // some level is beyond maxLevel

	// Scratch space of Apply.
	shares    []share
	orphans   []rank
	near, far search
	path      []graph.Vertex
	scouts    []*scout // by thread; nil until needed
	bids      []uint64 // by tag; none is of a later round than round
	round     uint32
}

type component struct {
	root graph.Vertex
	size uint32
}

// New finds the components of g. It panics if g is directed; graph.Undirected
// gives the graph beneath a directed one.
func New(g *graph.Graph, options Options) *Components {
	if g.Directed() {
		panic("cc: the graph is directed; pass the undirected graph beneath it")
	}
	if options.Threads <= 0 {
		options.Threads = runtime.GOMAXPROCS(0)
	}
	if options.Threshold <= 0 {
		options.Threshold = DefaultThreshold
	}
	if options.Method != Chosen {
		options.Strategy = shared.Update
	}
	c := &Components{
		g:       g,
		threads: options.Threads,
		meter:   auto.New(options.Strategy),
		choice:  choice{forced: options.Method, mayBuild: options.Strategy == shared.Auto},
		scouts:  make([]*scout, options.Threads),
		stride:  headerWords + min(options.Threshold, MaxThreshold),
	}
	if c.build(); options.Method == RootedTree {
		c.plant()
	}
	return c
}

// Count returns the number of components, in constant time.
// A vertex without edges is a component.
func (c *Components) Count() int {
	if c.forest != nil {
		return c.forest.count
	}
	return len(c.components) - len(c.free)
}

// Label returns a member of v's component, the same one for all its members, or
// graph.NoVertex if v is no vertex. It takes constant time. Any batch may change
// which member that is; the number of threads does not.
func (c *Components) Label(v graph.Vertex) graph.Vertex {
	if !c.g.Has(v) {
		return graph.NoVertex
	}
	if c.forest != nil {
		return c.forest.root[v]
	}
	return c.components[c.record(v).tag()].root
}

// open starts a component, whose members the caller must tag.
func (c *Components) open(root graph.Vertex, size int) tag {
	entry := component{root, uint32(size)}
	if last := len(c.free) - 1; last >= 0 {
		t := c.free[last]
		c.free, c.components[t] = c.free[:last], entry
		return t
	}
	c.components = append(c.components, entry)
	return tag(len(c.components) - 1)
}
