package mst

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// rooted is a vertex of a newly rooted forest. The edge to its parent has its id for a slot.
type rooted struct {
	parent graph.Vertex // NoVertex at a root
	size   uint32       // the vertices of the subtree
	heavy  graph.Vertex // the child with the largest subtree, or NoVertex
}

// recompute computes the forest from scratch and lays it out for updates and queries.
func (f *Forest) recompute() {
	f.grow()
	threads := f.options.Threads
	forest := filterKruskal(f.g, threads)
	tree, order := f.hang(forest)
	shared.For(threads, len(tree), vertexGrain, func(_, lo, hi int) {
		var path pathBuilder
		for v := graph.Vertex(lo); v < graph.Vertex(hi); v++ {
			f.tours.vertices[v].floor = floorOf(f.g, tree, v)
			if p := tree[v].parent; p == graph.NoVertex || tree[p].heavy != v {
				path.build(&f.paths, tree, v)
			}
		}
	})
	jobs := []func(){
		func() { f.tours.build(tree, order) },
		f.edges.rehash,
		func() {
			f.weight = shared.Sum{}
			for _, e := range forest {
				f.weight.Add(e.Weight)
			}
		},
	}
	shared.For(min(threads, len(tree)/vertexGrain+1), len(jobs), 1, func(_, lo, hi int) {
		for _, job := range jobs[lo:hi] {
			job()
		}
	})
}

// hang roots the forest by peeling off leaves, and puts its edges in their slots. It also returns
// the vertices with children before parents. It needs no adjacency lists: once a vertex has one
// edge left, the exclusive or of its edges is that edge.
func (f *Forest) hang(forest []graph.Edge) ([]rooted, []graph.Vertex) {
	type peeled struct {
		degree, edge, below, heavySize uint32
		neighbour, heavy               graph.Vertex
	}
	n := f.g.Bound()
	state := make([]peeled, n)
	for i, e := range forest {
		for _, v := range [2]graph.Vertex{e.From, e.To} {
			s := &state[v]
			s.degree++
			s.edge ^= uint32(i)
			s.neighbour ^= e.From ^ e.To ^ v
		}
	}
	order := make([]graph.Vertex, 0, n)
	for v := range state {
		if state[v].degree <= 1 {
			order = append(order, graph.Vertex(v))
		}
	}
	for i := 0; i < len(order); i++ {
		v := order[i]
		s := &state[v]
		if s.degree == 0 {
			continue
		}
		p := &state[s.neighbour]
		p.edge ^= s.edge
		p.neighbour ^= v
		p.below += s.below + 1
		if s.below >= p.heavySize {
			p.heavy, p.heavySize = v, s.below+1
		}
		if p.degree--; p.degree == 1 {
			order = append(order, s.neighbour)
		}
	}
	tree := make([]rooted, n)
	shared.For(f.options.Threads, n, vertexGrain, func(_, lo, hi int) {
		for v := lo; v < hi; v++ {
			s := state[v]
			tree[v], f.edges.at[v] = rooted{graph.NoVertex, s.below + 1, graph.NoVertex}, graph.Edge{}
			if s.degree > 0 {
				tree[v].parent, f.edges.at[v] = s.neighbour, forest[s.edge]
			}
			if s.below > 0 {
				tree[v].heavy = s.heavy
			}
		}
	})
	return tree, order
}

// floorOf returns the rank of the lightest remainder edge at v.
func floorOf(g *graph.Graph, tree []rooted, v graph.Vertex) rank {
	floor, own := noRank, tree[v]
	ends, weights := g.Out(v)
	for i, u := range ends {
		r := rankOf(weights[i])
		if r < floor && u != own.parent && u != own.heavy && (own.size <= 2 || tree[u].parent != v) {
			floor = r
		}
	}
	return floor
}

// pathBuilder turns heavy paths into splay trees, balanced by how much hangs from each node.
// Every node then starts within a logarithmic climb of the top of its tree.
type pathBuilder struct {
	nodes []nodeID
	load  []uint32 // how many nodes precede or hang before nodes[i], and a last entry for all
}

func (b *pathBuilder) build(t *linkCut, tree []rooted, head graph.Vertex) {
	b.nodes, b.load = b.nodes[:0], b.load[:0]
	total := 2 * tree[head].size
	for v := head; v != graph.NoVertex; v = tree[v].heavy {
		before := total - 2*tree[v].size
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
	n := node{up: up, child: [2]nodeID{b.balance(t, lo, lo+i, x), b.balance(t, lo+i+1, hi, x)}}
	if x%2 == 1 {
		n.own = rankOf(t.edges.at[x.slot()].Weight)
	}
	t.nodes[x] = n
	t.pull(x)
	return x
}

// build makes the treaps of a rooted forest whose floors are set. The order has children first.
func (t *tours) build(tree []rooted, order []graph.Vertex) {
	// A subtree takes three places for each vertex: arc down, vertex, subtrees, arc up.
	// A root has noToken for its arcs, which parts one tour from the next.
	tour := make([]token, 3*len(tree))
	next := make([]uint32, len(tree)) // where the next subtree under a vertex starts
	var nextTree uint32
	for _, v := range slices.Backward(order) {
		place, down, up := &nextTree, noToken, noToken
		if p := tree[v].parent; p != graph.NoVertex {
			place, down, up = &next[p], arcOf(slot(v)), arcOf(slot(v))+1
		}
		start := *place
		*place += 3 * tree[v].size
		tour[start], tour[start+1], tour[*place-1] = down, token(v), up
		next[v] = start + 2
	}
	type open struct {
		token, left token
		priority    uint64
	}
	var spine []open // the right edge of the treap so far
	for _, x := range tour {
		priority, below := x.priority(), noToken
		for len(spine) > 0 && (x == noToken || spine[len(spine)-1].priority < priority) {
			top := spine[len(spine)-1]
			spine = spine[:len(spine)-1]
			*t.at(top.token) = links{child: [2]token{top.left, noToken}, up: noToken}
			t.setUp(top.left, top.token)
			t.adopt(top.token, 1, below)
			below = top.token
		}
		if x != noToken {
			spine = append(spine, open{x, below, priority})
		}
	}
}
