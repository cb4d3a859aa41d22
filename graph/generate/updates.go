package generate

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"

	"github.com/tidegraph/tidegraph/graph"
)

// Updates describes a stream of edge insertions and deletions in random order.
// Each deletion is of an edge that exists at that moment, chosen uniformly, and
// each insertion joins two random vertices that are not joined at that moment.
type Updates struct {
	Batches    int
	Size       int     // changes in each batch
	Insertions float64 // the share of the changes that insert, from 0 to 1
	Weights    Weights // of the inserted edges
	Seed       uint64
}

// Generate returns the batches for g, which it does not change. The caller owns
// each batch and may apply it to g as it arrives, but must not change g otherwise;
// a second pass needs g as it was. Generate fails on invalid settings, and if the
// graph would run out of edges to delete or of pairs to join.
func (s Updates) Generate(g *graph.Graph) (iter.Seq[[]graph.Change], error) {
	if err := s.validate(g); err != nil {
		return nil, err
	}
	return func(yield func([]graph.Change) bool) {
		c := newChurn(g, s)
		for b := range s.Batches {
			if !yield(c.batch(s.Size, s.insertionsIn(b))) {
				return
			}
		}
	}, nil
}

// insertionsIn carries rounding from batch to batch, so that small batches keep the share.
func (s Updates) insertionsIn(batch int) int {
	before := func(b int) int { return int(math.Round(s.Insertions * float64(b*s.Size))) }
	return before(batch+1) - before(batch)
}

func (s Updates) validate(g *graph.Graph) error {
	switch {
	case s.Batches < 1 || s.Size < 1:
		return fmt.Errorf("the number of batches (%d) and their size (%d) must be at least 1", s.Batches, s.Size)
	case !(s.Insertions >= 0 && s.Insertions <= 1):
		return fmt.Errorf("the share of insertions (%g) must be from 0 to 1", s.Insertions)
	case g.NumVertices() < 2:
		return fmt.Errorf("updates need a graph of at least 2 vertices, not %d", g.NumVertices())
	}
	if err := validateSize(s.Batches, s.Size); err != nil {
		return err
	}
	edges, most := g.NumEdges(), pairs(g)
	for b := range s.Batches {
		if edges += 2*s.insertionsIn(b) - s.Size; edges < 0 {
			return fmt.Errorf("batch %d runs out of edges to delete; ask for fewer changes or more insertions", b+1)
		} else if edges > most {
			return fmt.Errorf("batch %d runs out of pairs to join; ask for fewer changes or fewer insertions", b+1)
		}
	}
	return s.Weights.validate()
}

// pairs returns the number of edges that would make g complete.
func pairs(g *graph.Graph) int {
	n := g.NumVertices()
	if g.Directed() {
		return n * (n - 1)
	}
	return n * (n - 1) / 2
}

type pair [2]graph.Vertex

// churn follows the edges of a graph through the stream.
type churn struct {
	graph    *graph.Graph
	vertices []graph.Vertex
	edges    []pair
	joined   map[pair]bool // the pairs changed so far; the graph knows the rest
	dense    bool          // so few pairs may be free that they are listed, not guessed
	free     []pair

	weights       Weights
	shape, weight *rand.Rand
}

func newChurn(g *graph.Graph, s Updates) *churn {
	c := &churn{
		graph: g, edges: make([]pair, 0, g.NumEdges()), joined: map[pair]bool{}, weights: s.Weights.orUnit(),
		shape: rand.New(rand.NewPCG(s.Seed, updateStream)), weight: rand.New(rand.NewPCG(s.Seed, updateWeightStream)),
	}
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) {
			c.vertices = append(c.vertices, v)
		}
	}
	for e := range g.Edges() {
		c.edges = append(c.edges, pair{e.From, e.To})
	}
	return c
}

func (c *churn) batch(size, insertions int) []graph.Change {
	batch, most := make([]graph.Change, size), pairs(c.graph)
	for i := range batch {
		if len(c.edges) == 0 || (len(c.edges) < most && c.shape.IntN(size-i) < insertions) {
			p := c.freePair()
			c.edges, c.joined[p] = append(c.edges, p), true
			batch[i] = graph.Change{Op: graph.SetEdge, From: p[0], To: p[1], Weight: c.weights.draw(c.weight)}
			insertions--
			continue
		}
		p := c.take(&c.edges)
		if c.joined[p] = false; c.dense {
			c.free = append(c.free, p)
		}
		batch[i] = graph.Change{Op: graph.DeleteEdge, From: p[0], To: p[1]}
	}
	return batch
}

// take removes a random pair from a list.
func (c *churn) take(list *[]pair) pair {
	all := *list
	i, last := c.shape.IntN(len(all)), len(all)-1
	p := all[i]
	all[i], *list = all[last], all[:last]
	return p
}

func (c *churn) freePair() pair {
	if !c.dense && len(c.edges) > pairs(c.graph)/2 {
		c.dense = true
		for _, u := range c.vertices {
			for _, v := range c.vertices {
				if c.isFree(pair{u, v}) {
					c.free = append(c.free, pair{u, v})
				}
			}
		}
	}
	if c.dense {
		return c.take(&c.free)
	}
	for {
		if p := (pair{c.vertices[c.shape.IntN(len(c.vertices))], c.vertices[c.shape.IntN(len(c.vertices))]}); c.isFree(p) {
			return p
		}
	}
}

// isFree reports whether p could be inserted. An undirected pair must be rising.
func (c *churn) isFree(p pair) bool {
	if p[0] == p[1] || (p[0] > p[1] && !c.graph.Directed()) {
		return false
	}
	joined, changed := c.joined[p]
	if !changed {
		_, joined = c.graph.Weight(p[0], p[1])
	}
	return !joined
}
