package sweep

import (
	"context"
	"iter"
	"math"
	"slices"
)

const (
	nowhere = math.MaxUint32
	// Long loops look at their context once in so many vertices.
	checkEvery = 64
)

// tree is the elimination tree, or forest, with its shortcuts. A vertex's place is its number in
// a depth-first walk, so ancestors come before it and its descendants directly after it.
type tree struct {
	place  []uint32 // by id
	vertex []uint32 // by place, as are the next four
	parent []uint32 // nowhere for the top of a tree
	depth  []uint32
	end    []uint32 // the first place after the descendants
	// The shortcuts of place p run from limit[p+1] to limit[p]. Their heads rise, so the last is the parent.
	limit  []uint32
	heads  []uint32
	height int
}

// eliminate finds the shortcuts that the arcs of both graphs need.
func eliminate(ctx context.Context, g *Graph, order []uint32, mostShortcuts int) (tree, error) {
	t := arrange(order, parents(g, order))
	n := len(order)
	t.limit, t.heads = make([]uint32, n+1), make([]uint32, 0, 4*n)
	var heads, spare, ends []uint32
	triangles := 0
	for i := n - 1; i >= 0; i-- {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return tree{}, context.Cause(ctx)
		}
		p := uint32(i)
		heads, ends = heads[:0], neighbours(ends[:0], g, t.vertex[p])
		for _, end := range ends {
			if t.place[end] < p {
				heads = append(heads, t.place[end])
			}
		}
		slices.Sort(heads)
		heads = slices.Compact(heads)
		for child := p + 1; child < t.end[p]; child = t.end[child] {
			if inherited := t.above(child); len(inherited) > 1 {
				heads, spare = union(spare[:0], heads, inherited[:len(inherited)-1]), heads
			}
		}
		if len(t.heads)+len(heads) > cap(t.heads) {
			t.heads = slices.Grow(t.heads, len(t.heads))
		}
		t.heads = append(t.heads, heads...)
		t.limit[p], triangles = uint32(len(t.heads)), triangles+len(heads)*(len(heads)-1)/2
		if len(t.heads) > mostShortcuts || triangles/trianglesPerVertex > n {
			return tree{}, ErrCostly
		}
	}
	t.heads = slices.Clone(t.heads)
	return t, nil
}

// neighbours appends the ids that share an arc with v in either graph, some of them more than once.
func neighbours(to []uint32, g *Graph, v uint32) []uint32 {
	for _, d := range g.directions() {
		before, _ := g.Arcs(Before, d, v)
		after, _ := g.Arcs(After, d, v)
		if to = append(to, after...); !slices.Equal(before, after) {
			to = append(to, before...)
		}
	}
	return to
}

// parents returns each id's parent. A vertex adopts the trees that hold its neighbours eliminated earlier.
func parents(g *Graph, order []uint32) []uint32 {
	parent := slices.Repeat([]uint32{nowhere}, len(order))
	top := slices.Clone(parent) // some ancestor, the id itself for a top, or nowhere until it is eliminated
	var ends []uint32
	for _, v := range order {
		top[v], ends = v, neighbours(ends[:0], g, v)
		for _, u := range ends {
			for top[u] != nowhere && top[u] != v {
				next := top[u]
				if top[u] = v; next == u {
					parent[u] = v
				}
				u = next
			}
		}
	}
	return parent
}

// arrange gives each id its place.
func arrange(order, parent []uint32) tree {
	n := len(order)
	t := tree{place: make([]uint32, n), vertex: make([]uint32, n), parent: make([]uint32, n), depth: make([]uint32, n), end: make([]uint32, n)}
	size := make([]uint32, n)
	for _, v := range order {
		if size[v]++; parent[v] != nowhere {
			size[parent[v]] += size[v]
		}
	}
	// The end of a place grows as its children take theirs.
	var taken uint32
	for _, v := range slices.Backward(order) {
		next, above, depth := &taken, uint32(nowhere), uint32(0)
		if parent[v] != nowhere {
			above = t.place[parent[v]]
			next, depth = &t.end[above], t.depth[above]+1
		}
		p := *next
		*next += size[v]
		t.place[v], t.vertex[p], t.parent[p], t.depth[p], t.end[p] = p, v, above, depth, p+1
		t.height = max(t.height, int(depth)+1)
	}
	return t
}

// union appends the elements of two rising lists, in rising order and each once.
func union(to, a, b []uint32) []uint32 {
	for len(a) > 0 && len(b) > 0 {
		x, y := a[0], b[0]
		if to = append(to, min(x, y)); x <= y {
			a = a[1:]
		}
		if y <= x {
			b = b[1:]
		}
	}
	return append(append(to, a...), b...)
}

// span returns the range of the shortcuts of a place.
func (t *tree) span(p uint32) (lo, hi uint32) { return t.limit[p+1], t.limit[p] }

// above returns the heads of the shortcuts of a place.
func (t *tree) above(p uint32) []uint32 { return t.heads[t.limit[p+1]:t.limit[p]] }

// joins reports whether two places share a shortcut.
func (t *tree) joins(p, q uint32) bool {
	_, found := slices.BinarySearch(t.above(max(p, q)), min(p, q))
	return found
}

// below yields each place that has a shortcut to p and one beyond it, with the index of the first among its shortcuts.
// A place's heads include those of its descendants that lie above it, so the walk skips all under a place that fails.
func (t *tree) below(p uint32) iter.Seq2[uint32, int] {
	return func(yield func(uint32, int) bool) {
		for q := p + 1; q < t.end[p]; {
			heads := t.above(q)
			i := len(heads) - 1
			for i > 0 && heads[i] > p {
				i--
			}
			if i == 0 || heads[i] != p {
				q = t.end[q]
				continue
			}
			if !yield(q, i) {
				return
			}
			q++
		}
	}
}
