package graph

import (
	"runtime"
	"slices"
	"sync/atomic"
)

// buildGrain is the number of input edges that are worth a goroutine.
const buildGrain = 1 << 15

// New builds the graph on vertices 0 to n-1, among which every end must be.
// Self-loops are dropped and duplicates merge to the lightest. It neither
// changes nor keeps edges. A large graph is built on GOMAXPROCS threads.
func New(n int, directed bool, edges []Edge) (*Graph, Cleanup) {
	return build(n, directed, edges, runtime.GOMAXPROCS(0))
}

func build(n int, directed bool, edges []Edge, threads int) (*Graph, Cleanup) {
	g := &Graph{directed: directed, out: &adjacency{}}
	if g.in = g.out; directed {
		g.in = &adjacency{}
	}
	g.grow(n)
	for v := range Vertex(n) {
		g.toggle(v)
	}
	b := builder{edges: edges, threads: max(1, min(threads, len(edges)/buildGrain))}
	loops := b.fill(g.out, true, !directed)
	if directed {
		b.fill(g.in, false, true)
	}
	var count, terms atomic.Uint64
	inParallel(b.threads, n, segmentSize, func(_, lo, hi int) {
		var found, sum uint64
		for e := range g.edgesFrom(lo, hi) {
			found, sum = found+1, sum+e.term()
		}
		count.Add(found)
		terms.Add(sum)
	})
	g.edges, g.fingerprint = int(count.Load()), g.fingerprint+terms.Load()
	return g, Cleanup{SelfLoops: loops, Duplicates: len(edges) - loops - g.edges}
}

// builder sorts arcs in two stages, by segment and then within each, because
// placing them by vertex at once would miss the cache for every arc.
type builder struct {
	edges   []Edge
	threads int
	arcs    []Edge // grouped by segment
}

// fill gives an empty adjacency the edges as they are, reversed, or both. It
// returns the number of self-loops, which it leaves out.
func (b *builder) fill(a *adjacency, forward, backward bool) (loops int) {
	groups := newGrouping(b.threads, len(b.edges), len(a.segments))
	groups.each(func(counts []int, lo, hi int) {
		for _, e := range b.edges[lo:hi] {
			if forward && e.From != e.To {
				counts[e.From/segmentSize]++
			}
			if backward && e.From != e.To {
				counts[e.To/segmentSize]++
			}
		}
	})
	total := groups.allot()
	if len(b.arcs) != total {
		b.arcs = make([]Edge, total) // left for the threads to touch first
	}
	groups.each(func(next []int, lo, hi int) {
		for _, e := range b.edges[lo:hi] {
			if forward && e.From != e.To {
				b.arcs[next[e.From/segmentSize]] = e
				next[e.From/segmentSize]++
			}
			if backward && e.From != e.To {
				b.arcs[next[e.To/segmentSize]] = Edge{e.To, e.From, e.Weight}
				next[e.To/segmentSize]++
			}
		}
	})
	packers := make([]packer, b.threads)
	inParallel(b.threads, len(a.segments), 1, func(thread, i, _ int) {
		lo, hi := groups.bounds(i)
		packers[thread].pack(&a.segments[i], b.arcs[lo:hi])
	})
	if forward && backward {
		total /= 2
	}
	return len(b.edges) - total
}

// packer is one thread's scratch space for filling segments.
type packer struct {
	keys    []uint64 // an arc's head, then its place: plain integers sort fastest
	ends    []Vertex
	weights []float64
}

// pack fills an empty segment with the lightest arc between each two vertices, sorted by head.
func (p *packer) pack(s *segment, arcs []Edge) {
	var starts [segmentSize + 2]int
	for _, arc := range arcs {
		starts[arc.From%segmentSize+2]++
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	keys := slices.Grow(p.keys[:0], len(arcs))[:len(arcs)]
	for i, arc := range arcs {
		next := &starts[arc.From%segmentSize+1]
		keys[*next] = uint64(arc.To)<<32 | uint64(i)
		*next++
	}
	ends, weights := slices.Grow(p.ends[:0], len(arcs)), slices.Grow(p.weights[:0], len(arcs))
	for slot := range segmentSize {
		own, first := keys[starts[slot]:starts[slot+1]], len(ends)
		slices.Sort(own)
		for _, key := range own {
			arc, last := arcs[uint32(key)], len(ends)-1
			if last >= first && ends[last] == arc.To {
				weights[last] = min(weights[last], arc.Weight)
			} else {
				ends, weights = append(ends, arc.To), append(weights, arc.Weight)
			}
		}
		starts[slot] = first
		if degree := len(ends) - first; degree > hubDegree {
			s.promote(slot, ends[first:], weights[first:])
		} else {
			s.spans[slot].degree = uint16(degree)
			s.arcs += degree
		}
	}
	s.ends, s.weights = ends, weights
	s.repack(0, func(slot int) int { return starts[slot] })
	p.keys, p.ends, p.weights = keys, ends, weights
}
