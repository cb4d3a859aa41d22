package mst

import (
	"math"
	"runtime"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/shared"
)

const (
	// leastHeavy is the smallest subtree that continues its parent's path. Smaller ones are too shallow to gain by it.
	leastHeavy = 16
	// tourGrain is how many tokens a thread makes into treaps at a time.
	tourGrain = 3 * vertexGrain
	// The memory that so many items need is loaded in a loop of its own, so that the cache misses overlap.
	blockSize = 128
)

// rooted is a vertex of a newly rooted forest. The edge to its parent has its id for a slot.
//
// In the tours a subtree takes three places for each vertex: arc down, vertex, subtrees, arc up.
// A root has noToken for its arcs, which parts one tour from the next.
type rooted struct {
	parent graph.Vertex // NoVertex at a root
	edge   uint32       // the index of the edge to the parent
	below  uint32       // the vertices of the subtree, but for this one
	place  uint32       // of the subtree in the tours; for a leaf, counted from its parent's place
}

func (r rooted) size() uint32 { return r.below + 1 }

// recompute computes the forest from scratch, in the form that it has.
func (f *Forest) recompute() {
	f.builds++
	if f.rooted != nil {
		f.rooted.build()
		return
	}
	found := span(f.g, f.options.Threads, false)
	f.install(found.edges, func(tree []rooted) { f.setFloors(found, tree) })
}

// install makes the structures of LinkCut for a forest.
func (f *Forest) install(edges []graph.Edge, setFloors func(tree []rooted)) {
	f.resize()
	threads := f.options.Threads
	tree := hang(edges, f.g.Bound())
	f.fillSlots(edges, tree)
	setFloors(tree)
	tour, heavy := layOut(tree, threads)
	f.paths.build(tree, heavy, threads)
	f.tours.build(tour, threads)
	f.edges.rehash()
	f.untouched = true
}

// hang roots the forest by peeling off leaves. It needs no adjacency lists: once a vertex has one edge left, the
// exclusive or of its edges is that edge. Until a vertex is peeled, its place counts the edges that it has left.
func hang(forest []graph.Edge, n int) []rooted {
	tree := huge.Make[rooted](n, n)
	for i, e := range forest {
		a, b := &tree[e.From], &tree[e.To]
		a.place, a.edge, a.parent = a.place+1, a.edge^uint32(i), a.parent^e.To
		b.place, b.edge, b.parent = b.place+1, b.edge^uint32(i), b.parent^e.From
	}
	order, queued := huge.Make[graph.Vertex](n+1, n+1), 0
	for v := range tree {
		order[queued] = graph.Vertex(v)
		queued += oneIf(tree[v].place <= 1)
	}
	leaves, nextTree := queued, uint32(0)
	for i, loaded := 0, 0; i < n; i++ {
		if i == loaded {
			loaded = min(i+blockSize, queued)
			loadParents(tree, order[i:loaded])
		}
		v := order[i]
		own := &tree[v]
		if own.place == 0 {
			own.parent, own.place = graph.NoVertex, nextTree
			nextTree += 3 * own.size()
			continue
		}
		p := &tree[own.parent]
		own.place = 2 + 3*p.below
		p.place, p.edge, p.parent, p.below = p.place-1, p.edge^own.edge, p.parent^v, p.below+own.size()
		order[queued] = own.parent
		queued += oneIf(p.place == 1)
	}
	for _, v := range slices.Backward(order[leaves:n]) {
		if own := &tree[v]; own.parent != graph.NoVertex {
			own.place += tree[own.parent].place
		}
	}
	return tree
}

func loadParents(tree []rooted, vertices []graph.Vertex) {
	var sum uint32
	for _, v := range vertices {
		sum += tree[tree[v].parent].below
	}
	runtime.KeepAlive(sum)
}

// fillSlots puts each edge in the slot of its lower end in the rooted forest, and totals the weights.
func (f *Forest) fillSlots(forest []graph.Edge, tree []rooted) {
	sums := make([]shared.Sum, f.options.Threads)
	shared.For(f.options.Threads, len(tree), vertexGrain, func(thread, lo, hi int) {
		for v := lo; v < hi; v++ {
			if f.edges.at[v] = (graph.Edge{}); tree[v].parent != graph.NoVertex {
				f.edges.at[v] = forest[tree[v].edge]
			}
		}
		for _, e := range f.edges.at[lo:hi] {
			if e.Weight != 0 {
				sums[thread].Add(e.Weight)
			}
		}
	})
	f.weight = shared.Sum{}
	for i := range sums {
		f.weight.Merge(&sums[i])
	}
}

// layOut returns the tokens of all tours, and for each vertex its heavy child plus one, or 0.
// A child is heavy if it has most of its parent's subtree.
func layOut(tree []rooted, threads int) (tour []token, heavy []graph.Vertex) {
	n := len(tree)
	tour, heavy = huge.Make[token](3*n, 3*n), huge.Make[graph.Vertex](n, n)
	shared.For(threads, n, vertexGrain, func(_, lo, hi int) {
		var places [vertexGrain]uint32
		for i, own := range tree[lo:hi] {
			relative := uint32(-(oneIf(own.below == 0) & oneIf(own.parent != graph.NoVertex))) // a mask
			places[i] = own.place + tree[uint32(own.parent)&relative].place&relative
		}
		for i, own := range tree[lo:hi] {
			v, place, down, up := graph.Vertex(lo+i), places[i], noToken, noToken
			if own.parent != graph.NoVertex {
				down, up = arcOf(slot(v)), arcOf(slot(v))+1
				if own.size() >= leastHeavy && 2*own.size() > tree[own.parent].size() {
					heavy[own.parent] = v + 1
				}
			}
			tour[place], tour[place+1], tour[place+3*own.size()-1] = down, token(v), up
		}
	})
	return tour, heavy
}

// mostRescanned is the highest degree at which a build reads the arcs of a vertex again to find its exact floor.
const mostRescanned = 4

// setFloors gives each vertex the grade of its lightest remainder edge. The exception is a vertex of high degree
// with children and with no light remainder edge, which gets a bound above the light edges.
func (f *Forest) setFloors(found *spanning, tree []rooted) {
	floors, aboveLight := found.second, gradeOf(found.lastLight)
	shared.For(f.options.Threads, len(tree), vertexGrain, func(_, lo, hi int) {
		for v := graph.Vertex(lo); v < graph.Vertex(hi); v++ {
			if tree[v].below > 0 && floors[v] != noGrade {
				if ends, _ := f.g.Out(v); len(ends) <= mostRescanned || found.lastLight == beforeAll {
					floors[v] = floorOf(f.g, tree, v)
				} else {
					floors[v] = max(floors[v], aboveLight).justBelow()
				}
			}
		}
	})
	// Each list keeps its remainder edges. They are then read by threads that each own a range of vertices.
	parts := min(f.options.Threads, len(tree)/vertexGrain+1)
	shared.For(parts, len(found.light), 1, func(_, i, _ int) { found.light[i] = keepRemainder(found.light[i], tree) })
	shared.For(parts, len(tree), len(tree)/min(parts, mostOwners)+1, func(_, lo, hi int) {
		own := floors[lo:hi]
		for _, light := range found.light {
			for _, e := range light {
				floor := gradeOf(e)
				if i := uint(int(e.From) - lo); i < uint(len(own)) {
					own[i] = min(own[i], floor)
				}
				if i := uint(int(e.To) - lo); i < uint(len(own)) {
					own[i] = min(own[i], floor)
				}
			}
		}
	})
	shared.For(f.options.Threads, len(tree), vertexGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			f.tours.vertices[v].floor = floors[v]
		}
	})
}

// mostOwners bounds the threads that all read the same lists.
const mostOwners = 8

// keepRemainder drops the edges of the forest from a list.
func keepRemainder(edges []graph.Edge, tree []rooted) []graph.Edge {
	kept := edges[:0]
	for block := range slices.Chunk(edges, blockSize) {
		var parents [blockSize]graph.Vertex
		for i, e := range block {
			parents[i] = tree[e.To].parent
		}
		for i, e := range block {
			if parents[i] != e.From && tree[e.From].parent != e.To {
				kept = append(kept, e)
			}
		}
	}
	return kept
}

// floorOf returns the grade of the lightest remainder edge at v.
func floorOf(g *graph.Graph, tree []rooted, v graph.Vertex) grade {
	ends, weights := g.Out(v)
	parent, end, least := tree[v].parent, v, afterAll.Weight
	for i, w := range weights[:len(ends)] {
		if w <= least && (w < least || ends[i] < end) && ends[i] != parent && tree[ends[i]].parent != v {
			end, least = ends[i], w
		}
	}
	if end == v {
		return noGrade
	}
	return gradeOf(edgeOf(v, end, least))
}

// build makes the link-cut trees of a rooted forest whose edges are in their slots.
func (t *linkCut) build(tree []rooted, heavy []graph.Vertex, threads int) {
	shared.For(threads, len(tree), vertexGrain, func(_, lo, hi int) {
		var path pathBuilder
		for v := graph.Vertex(lo); v < graph.Vertex(hi); v++ {
			switch p := tree[v].parent; {
			case p != graph.NoVertex && tree[v].size() >= leastHeavy && heavy[p] == v+1: // its head builds the path
			case heavy[v] != 0:
				path.build(t, tree, heavy, v)
			case p != graph.NoVertex:
				t.nodes[vertexNode(v)] = node{}
				t.hang(slot(v), p, v)
			default:
				t.nodes[vertexNode(v)] = node{}
			}
		}
	})
}

// pathBuilder turns heavy paths into splay trees, balanced by how much hangs from each node.
// Every node then starts within a logarithmic climb of the top of its tree.
type pathBuilder struct {
	nodes []nodeID
	load  []uint32 // how many nodes precede or hang before nodes[i], and a last entry for all
}

func (b *pathBuilder) build(t *linkCut, tree []rooted, heavy []graph.Vertex, head graph.Vertex) {
	b.nodes, b.load = b.nodes[:0], b.load[:0]
	total := 2 * tree[head].size()
	for v := head; v != graph.NoVertex; v = heavy[v] - 1 {
		before := total - 2*tree[v].size()
		if tree[v].parent != graph.NoVertex {
			b.nodes, b.load = append(b.nodes, edgeNode(slot(v))), append(b.load, before)
		}
		b.nodes, b.load = append(b.nodes, vertexNode(v)), append(b.load, before+1)
	}
	b.load = append(b.load, total)
	var up nodeID
	if p := tree[head].parent; p != graph.NoVertex {
		up = vertexNode(p)
	}
	b.balance(t, 0, len(b.nodes), up)
}

// balance builds the splay tree of nodes[lo:hi]. Each level halves the load.
func (b *pathBuilder) balance(t *linkCut, lo, hi int, up nodeID) nodeID {
	if lo == hi {
		return 0
	}
	i, _ := slices.BinarySearch(b.load[lo+1:hi], (b.load[lo]+b.load[hi])/2+1)
	x := b.nodes[lo+i]
	n := &t.nodes[x]
	n.up, n.own = up, 0
	if x%2 == 1 {
		n.own = rankOf(t.edges.at[x.slot()].Weight)
	}
	n.child[0], n.child[1] = b.balance(t, lo, lo+i, x), b.balance(t, lo+i+1, hi, x)
	t.pull(x)
	return x
}

// build makes the treaps of the tours, whose floors are set. Each stretch is built alone, and then
// the tours that span several are joined.
func (t *tours) build(tour []token, threads int) {
	stretches := make([]stretch, (len(tour)+tourGrain-1)/tourGrain)
	shared.For(threads, len(tour), tourGrain, func(_, lo, hi int) {
		stretches[lo/tourGrain] = t.buildStretch(tour[lo:hi])
	})
	open := noToken
	for _, s := range stretches {
		if s.parted {
			t.join(open, s.first)
			open = noToken
		}
		open = t.join(open, s.last)
	}
}

// stretch has the treaps at the two ends of some consecutive tokens. Unless noToken parts them, last has all.
type stretch struct {
	first, last token
	parted      bool
}

func (t *tours) buildStretch(tokens []token) (s stretch) {
	b := treapBuilder{tours: t, spine: make([]spineToken, 1, blockSize)}
	b.spine[0].priority = math.MaxUint64
	for block := range slices.Chunk(tokens, blockSize) {
		var floors [blockSize]grade
		for i, x := range block {
			floors[i] = t.vertices[x&token(-oneIf(x.isVertex()))].floor | grade(-oneIf(!x.isVertex()))
		}
		for i, x := range block {
			if top := b.add(x, floors[i]); x == noToken && !s.parted {
				s.first, s.parted = top, true
			}
		}
	}
	s.last = b.add(noToken, noGrade)
	return s
}

// treapBuilder makes a treap of tokens that come in order. It writes each once, and reads none.
type treapBuilder struct {
	tours *tours
	spine []spineToken // the right edge of the treap so far, under a sentinel
}

// spineToken has the totals of a token and its left subtree.
type spineToken struct {
	token, left token
	priority    uint64
	lowest      grade
	size        uint32
}

// add appends x, or ends the treap if that is noToken. It returns the subtree that this completes.
func (b *treapBuilder) add(x token, floor grade) token {
	priority := uint64(math.MaxUint64)
	if x != noToken {
		priority = x.priority()
	}
	spine, below, size, lowest := b.spine, noToken, uint32(0), noGrade
	for spine[len(spine)-1].priority < priority {
		top, above, up := &spine[len(spine)-1], &spine[len(spine)-2], x
		if above.priority < priority {
			up = above.token
		}
		size, lowest = size+top.size, min(lowest, top.lowest)
		own := b.tours.at(top.token)
		own.child[0], own.child[1], own.up = top.left, below, up
		if top.token.isVertex() {
			n := &b.tours.vertices[top.token]
			n.size, n.lowest = size, lowest
		}
		spine, below = spine[:len(spine)-1], top.token
	}
	if x != noToken {
		// Copying a whole struct would wait for the stores above to reach the cache.
		spine = append(spine, spineToken{})
		top := &spine[len(spine)-1]
		top.token, top.left, top.priority = x, below, priority
		top.lowest, top.size = min(lowest, floor), size+uint32(^x>>31)
	}
	b.spine = spine
	return below
}
