package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

const (
	// edgeGrain is how many changes a thread takes at a time, and looseGrain how many vertices with all their edges.
	edgeGrain, looseGrain = 512, 64
	// looseRound is how many vertices have their cycles walked before the LCA graphs take the base edges in.
	looseRound = 1 << 15
)

// cycles is the method Cycles: it counts the fundamental cycles of all edges outside the forest.
//
// The top of a cycle is the lowest common ancestor (LCA) of its edge's ends, and its one or two children on the
// cycle are the base vertices. The cycle makes its other vertices safe, and joins two base vertices by a base edge.
// The children of a vertex and their base edges are its LCA graph, of which a component is safe if it has a safe
// vertex. A block is an unsafe component with the safe ones that hang below it.
type cycles struct {
	*Blocks
	// These are by vertex.
	nodes    []node
	jump     []graph.Vertex // an ancestor, such that any other is reached in logarithmically many steps
	safeness []int32        // the cycles that make the vertex safe
	roles    []role         // as of the last batch

	lca lcaGraphs

	// The rest is scratch space.
	// carry is what sweep has yet to add to the safeness of a vertex and its ancestors. It and waiting are 0 between batches.
	carry, waiting []int32
	loose          []graph.Vertex // the vertices whose way to the root the batch changes
	isLoose        []bool
	frontier       *shared.Frontier
	walkers        []*walker // by thread
}

// node is what a walk reads of a vertex.
type node struct {
	parent graph.Vertex
	depth  int32 // 1 at a root, and 0 while the vertex has no place in the forest
}

// role has the answers of which Touched reports the changes.
type role struct{ cut, belowBridge bool }

// newCycles is the paper's static algorithm, which grows a forest and inserts the other edges.
func newCycles(b *Blocks) *cycles {
	c := &cycles{Blocks: b, frontier: shared.NewFrontier(b.options.Threads)}
	for range b.options.Threads {
		c.walkers = append(c.walkers, &walker{cycles: c})
	}
	c.grow()
	for v := range graph.Vertex(len(c.nodes)) {
		c.loose, c.isLoose[v] = append(c.loose, v), true
	}
	c.reconnect()
	c.walkLoose(+1)
	c.conclude()
	return c
}

// apply is the paper's Algorithms 2 and 3. With no edge deleted and no trees joined it comes down to Algorithm 1.
func (c *cycles) apply(edges []graph.EdgeChange) {
	c.grow()
	c.walkBatch(edges)
	c.loosen()
	c.walkLoose(-1)
	c.splitComponents()
	c.reconnect()
	c.walkLoose(+1)
	c.conclude()
}

// grow makes each new vertex a tree of its own.
func (c *cycles) grow() {
	c.Blocks.grow()
	old, n := len(c.nodes), len(c.parent)
	c.nodes, c.jump, c.roles = extend(c.nodes, n, node{none, 1}), extend(c.jump, n, 0), extend(c.roles, n, role{})
	c.safeness, c.carry, c.waiting = extend(c.safeness, n, 0), extend(c.carry, n, 0), extend(c.waiting, n, 0)
	c.isLoose, c.lca.rep, c.lca.affected = extend(c.isLoose, n, false), extend(c.lca.rep, n, 0), extend(c.lca.affected, n, 0)
	for v := old; v < n; v++ {
		c.jump[v], c.lca.rep[v] = graph.Vertex(v), graph.Vertex(v)
	}
	c.frontier.Grow(n)
}

// walkBatch counts the cycles of the inserted edges, and takes out those of the deleted ones. It leaves in the
// frontier the tops of the subtrees that must move: those below a deleted forest edge, and trees that join a larger one.
func (c *cycles) walkBatch(edges []graph.EdgeChange) {
	shared.For(c.options.Threads, len(edges), edgeGrain, func(thread, lo, hi int) {
		w := c.walkers[thread]
		for _, e := range edges[lo:hi] {
			switch {
			case e.Inserted():
				if !w.walk(e.From, e.To, +1) {
					c.joinTrees(thread, e.From, e.To)
				}
			case !e.Deleted():
			case c.nodes[e.From].parent == e.To:
				c.frontier.Mark(thread, uint32(e.From))
			case c.nodes[e.To].parent == e.From:
				c.frontier.Mark(thread, uint32(e.To))
			default:
				w.walk(e.From, e.To, -1)
			}
		}
		w.work += times(hi-lo, changeWork)
	})
	c.weighBaseEdges()
}

// walkLoose counts, or takes out, the cycles with a loose end. They include the paper's sup of each deleted forest edge.
// Afterwards the safeness is up to date.
func (c *cycles) walkLoose(by int32) {
	for round := range slices.Chunk(c.loose, looseRound) {
		shared.For(c.options.Threads, len(round), looseGrain, func(thread, lo, hi int) {
			for _, v := range round[lo:hi] {
				c.walkers[thread].walkFrom(v, by)
			}
		})
		c.weighBaseEdges()
	}
	c.sweep()
}

// conclude derives the blocks from the safe and unsafe components, and notes the answers that have changed.
func (c *cycles) conclude() {
	s := builder{Blocks: c.Blocks, link: c.label}
	c.linkComponents(s.link)
	s.number()
	shared.For(c.options.Threads, len(c.nodes), vertexGrain, func(thread, lo, hi int) {
		w := c.walkers[thread]
		clear(c.isLoose[lo:hi])
		for v := graph.Vertex(lo); int(v) < hi; v++ {
			was, is := c.roles[v], role{c.degree[v] > 1, c.sets[c.label[v]].size == 1}
			if is == was {
				continue
			}
			if c.roles[v] = is; is.cut != was.cut {
				w.changed = append(w.changed, [2]graph.Vertex{v, v})
			}
			if is.belowBridge != was.belowBridge {
				w.changed = append(w.changed, [2]graph.Vertex{v, c.parent[v]})
			}
		}
	})
	c.touched, c.loose = c.touched[:0], c.loose[:0]
	var work auto.Work
	for _, w := range c.walkers {
		c.touched, work = append(c.touched, w.changed...), work+w.work
		w.changed, w.work = w.changed[:0], 0
	}
	c.meter.Spend(work + times(len(c.nodes), concludeWork))
}
