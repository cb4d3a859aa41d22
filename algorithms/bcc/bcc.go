// Package bcc keeps the cut vertices, bridges and blocks of a changing undirected graph.
//
// It holds a spanning forest, and the block of each forest edge. An insertion merges the blocks
// on its fundamental cycle. A deletion is safe if two disjoint paths still join its ends, and
// otherwise breaks its block into a chain, at the cost of the smaller pieces. The forest and its
// cycles are those of "Shared-Memory Parallel Algorithms for Fully Dynamic Maintenance of
// 2-Connected Components"; docs/biconnectivity.md has the departures, and what they save.
package bcc

import (
	"runtime"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

const none = graph.NoVertex

// noBlock is the label of a root. Its set is empty, and has no head.
const noBlock = 0

// Method is a way to repair the blocks. It never changes an answer.
type Method int

// The methods. The zero value leaves the choice to the updater.
const (
	// Search merges blocks along the cycles of insertions, and decides deletions by local searches.
	Search Method = iota + 1
	// Cycles keeps counts of all fundamental cycles, and walks those that a batch changes in parallel.
	// It needs more memory, and passes over all vertices in each batch.
	Cycles
)

// Options are the settings of an updater.
type Options struct {
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads int
	// Strategy Auto gives a repair up for the static algorithm once it has cost about as much as that.
	Strategy shared.Strategy
	// Method, unless zero, repairs every batch, whatever the strategy.
	Method Method
}

// Stats says how a batch was served.
type Stats struct {
	Recomputed bool   // the static algorithm ran
	InsertOnly bool   // the batch deleted nothing and needed no search
	Method     Method // the one that repaired; zero if the static algorithm ran
}

// block is a set of forest edges. Only link is meaningful once it is merged into another.
type block struct {
	link uint32
	head graph.Vertex // the vertex nearest the root
	size uint32       // forest edges; 1 for a bridge
	rank uint8
}

// Blocks is the updater. Queries may run together, but not during Apply.
type Blocks struct {
	g                     *graph.Graph
	options               Options
	parent                []graph.Vertex
	label                 []uint32 // block of the edge to the parent
	degree                []int32  // blocks that contain the vertex
	sets                  []block
	hub                   graph.Vertex // had the highest degree at the last build
	blocks, cuts, bridges int
	// repaired is set unless the static algorithm ran last. Touched then has the bridges and cut vertices that came or went.
	repaired bool
	touched  [][2]graph.Vertex
	meter    auto.Meter
	cycles   *cycles // nil unless that method ran last

	// The rest is scratch space.
	order    []graph.Vertex    // the queue of a build, and sets of vertices
	searches []*search         // by thread; the first also serves all serial steps
	joining  []bool            // by change: whether it merges blocks or links trees
	trails   [2][]graph.Vertex // of an insertion's climb
	deleted  []deletion        // those that are still to be seen to
	hidden   [][2]graph.Vertex // deleted forest edges, child first, that probes must not follow
	pending  pending
}

// New analyses g. It panics if g is directed.
func New(g *graph.Graph, options Options) *Blocks {
	if g.Directed() {
		panic("bcc: the graph is directed; use graph.NewUndirected")
	}
	if options.Threads <= 0 {
		options.Threads = runtime.GOMAXPROCS(0)
	}
	if options.Method != 0 {
		options.Strategy = shared.Update
	}
	b := &Blocks{g: g, options: options, meter: auto.New(options.Strategy)}
	b.searches = []*search{{Blocks: b}}
	if options.Method == Cycles {
		b.cycles = newCycles(b)
	} else {
		b.build()
	}
	return b
}

// grow makes room for the vertices of the graph.
func (b *Blocks) grow() {
	n, s := b.g.Bound(), b.searches[0]
	b.parent, b.label, b.degree = extend(b.parent, n, none), extend(b.label, n, noBlock), extend(b.degree, n, 0)
	b.order, b.pending.place, s.marks = extend(b.order, n, 0), extend(b.pending.place, n, 0), extend(s.marks, n, 0)
}

// extend fills a list up to length n. Where it has to move the list it leaves room to spare,
// so that the first new vertex or block after a build moves nothing.
func extend[T any](list []T, n int, fill T) []T {
	old := len(list)
	if n > cap(list) {
		list = append(make([]T, 0, n+n/8+64), list...)
	}
	list = list[:n]
	for i := old; i < n; i++ {
		list[i] = fill
	}
	return list
}

// NumBlocks counts the blocks, bridges included. An isolated vertex is in none.
func (b *Blocks) NumBlocks() int { return b.blocks }

// NumCutVertices counts the cut vertices.
func (b *Blocks) NumCutVertices() int { return b.cuts }

// NumBridges counts the bridges.
func (b *Blocks) NumBridges() int { return b.bridges }

// IsCutVertex reports whether removing v splits its component.
func (b *Blocks) IsCutVertex(v graph.Vertex) bool { return int(v) < len(b.degree) && b.degree[v] > 1 }

// IsBridge reports whether u-v is an edge on no cycle.
func (b *Blocks) IsBridge(u, v graph.Vertex) bool {
	return b.InForest(u, v) && b.sets[b.Block(u, v)].size == 1
}

// InForest reports whether u-v is an edge of the spanning forest.
func (b *Blocks) InForest(u, v graph.Vertex) bool {
	return int(max(u, v)) < len(b.parent) && (b.parent[u] == v || b.parent[v] == u)
}

// Block labels the block of the edge u-v, which must exist. Labels hold until the next Apply.
func (b *Blocks) Block(u, v graph.Vertex) uint32 {
	if b.parent[u] == none || b.parent[v] != none && b.sets[b.above(v)].head == u {
		return b.above(v)
	}
	return b.above(u)
}

// Touched returns pairs among which are all bridges, and as a pair with itself each cut vertex, that the last
// batch has made or unmade, apart from its own edges. It costs as little as the batch did. After a recomputation it
// has all that there are now, and none of those that are gone; no two bridges then have the same first end.
func (b *Blocks) Touched() (pairs [][2]graph.Vertex) {
	if b.repaired {
		return slices.Clone(b.touched)
	}
	pairs = slices.Grow(pairs, b.bridges+b.cuts)
	for i, id := range b.label {
		v := graph.Vertex(i)
		if b.sets[id].size == 1 {
			pairs = append(pairs, [2]graph.Vertex{v, b.parent[v]})
		}
		if b.degree[v] > 1 {
			pairs = append(pairs, [2]graph.Vertex{v, v})
		}
	}
	return pairs
}

// above returns the block of the edge from v to its parent.
func (b *Blocks) above(v graph.Vertex) uint32 {
	id := b.label[v]
	for b.sets[id].link != id {
		id = b.sets[id].link
	}
	return id
}

// touch changes the number of blocks at v by one.
func (b *Blocks) touch(v graph.Vertex, by int32) {
	was := b.degree[v] > 1
	if b.degree[v] += by; was != (b.degree[v] > 1) {
		b.cuts += int(by)
		b.touched = append(b.touched, [2]graph.Vertex{v, v})
	}
}

// touchBridge notes u-v if the block that has both is a bridge.
func (b *Blocks) touchBridge(id uint32, u, v graph.Vertex) {
	if b.sets[id].size == 1 {
		b.touched = append(b.touched, [2]graph.Vertex{u, v})
	}
}

// resize sets the size of a block, 0 to retire it, and keeps the counts.
func (b *Blocks) resize(id, size uint32) {
	old := b.sets[id].size
	b.sets[id].size = size
	b.blocks += int(min(size, 1)) - int(min(old, 1))
	if old == 1 {
		b.bridges--
	}
	if size == 1 {
		b.bridges++
	}
}

// create makes a block of so many forest edges below head.
func (b *Blocks) create(head graph.Vertex, size uint32) uint32 {
	id := uint32(len(b.sets))
	b.sets = append(b.sets, block{link: id, head: head})
	b.resize(id, size)
	return id
}
