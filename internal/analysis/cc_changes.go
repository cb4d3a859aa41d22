package analysis

import (
	"cmp"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// naming keeps the first member of each component, which is its name, at the cost of what a batch touches.
type naming struct {
	first []graph.Vertex // by label
	met   []bool         // by vertex; all false between the walks of firstFrom
	// ends has each vertex that the batch touches, and the name of its component before.
	ends          [][2]graph.Vertex
	joined, split updater.Change
}

func (c *components) name(v graph.Vertex) graph.Vertex { return c.naming.first[c.Label(v)] }

func (c *components) nameAll() {
	n := c.g.Bound()
	room := n + n/8 // so that a few new vertices copy nothing
	c.naming.first, c.naming.met = make([]graph.Vertex, n, room), make([]bool, n, room)
	for v := c.g.Bound() - 1; v >= 0; v-- {
		if label := c.Label(graph.Vertex(v)); label != graph.NoVertex {
			c.naming.first[label] = graph.Vertex(v)
		}
	}
}

// noteEnds comes after the graph has taken a batch, and before the components have. A new vertex is its own name.
func (c *components) noteEnds(delta graph.Delta) {
	n := c.naming
	n.ends = n.ends[:0]
	for _, v := range delta.Added {
		n.ends = append(n.ends, [2]graph.Vertex{v, v})
	}
	for _, e := range delta.Edges {
		for _, v := range [2]graph.Vertex{e.From, e.To} {
			if _, added := slices.BinarySearch(delta.Added, v); !added && c.g.Has(v) {
				n.ends = append(n.ends, [2]graph.Vertex{v, c.name(v)})
			}
		}
	}
}

// rename follows noteEnds once the components have taken the batch. Only those with a noted end have changed.
func (c *components) rename(delta graph.Delta, recomputed bool) {
	n := c.naming
	// Each piece is a label, and the old name of a component that has members there.
	pieces := make([][2]graph.Vertex, len(n.ends))
	for i, end := range n.ends {
		pieces[i] = [2]graph.Vertex{c.Label(end[0]), end[1]}
	}
	pieces = distinctPairs(pieces)
	n.met = append(n.met, make([]bool, c.g.Bound()-len(n.met))...)
	if n.first = append(n.first, make([]graph.Vertex, c.g.Bound()-len(n.first))...); recomputed {
		c.nameAll()
	}
	var moves [][2]graph.Vertex // an old name and a new one
	for i, piece := range pieces {
		if label := piece[0]; !recomputed && (i == 0 || pieces[i-1][0] != label) {
			n.first[label] = c.firstFrom(label, piece[1])
		}
		if _, added := slices.BinarySearch(delta.Added, piece[1]); !added {
			moves = append(moves, [2]graph.Vertex{piece[1], n.first[piece[0]]})
		}
	}
	n.joined, n.split = updater.Change{}, updater.Change{}
	for _, move := range withCompany(moves, 1) {
		n.joined.Add(move[0], move[1])
	}
	for _, move := range withCompany(distinctPairs(moves), 0) {
		n.split.Add(move[1], move[0])
	}
}

func distinctPairs(pairs [][2]graph.Vertex) [][2]graph.Vertex {
	pairs = slices.Compact(pairs) // most are of the largest component, which leaves little to sort
	slices.SortFunc(pairs, func(a, b [2]graph.Vertex) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	return slices.Compact(pairs)
}

// withCompany returns the pairs of two different names that share the given element with a pair beside them.
func withCompany(pairs [][2]graph.Vertex, shared int) (found [][2]graph.Vertex) {
	for i, pair := range pairs {
		if pair[0] != pair[1] && (i > 0 && pairs[i-1][shared] == pair[shared] || i+1 < len(pairs) && pairs[i+1][shared] == pair[shared]) {
			found = append(found, pair)
		}
	}
	return found
}

// firstFrom returns the first member of a component, which is no lower than least. It counts up from there
// and walks the component in turns, so a large component ends the one and a small one the other.
func (c *components) firstFrom(label, least graph.Vertex) graph.Vertex {
	if c.Label(least) == label {
		return least
	}
	met, queue := c.naming.met, []graph.Vertex{label}
	met[label] = true
	defer func() {
		for _, v := range queue {
			met[v] = false
		}
	}()
	for next := 0; next < len(queue); next++ {
		neighbours, _ := c.g.Out(queue[next])
		for _, v := range neighbours {
			if least++; c.Label(least) == label {
				return least
			}
			if !met[v] {
				met[v], queue = true, append(queue, v)
			}
		}
	}
	return slices.Min(queue)
}

func (c *components) Changes() []updater.Change {
	return []updater.Change{c.naming.joined, c.naming.split}
}
