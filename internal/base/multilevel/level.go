package multilevel

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// level is an undirected simple graph whose vertices and edges stand for
// groups of those of the input. Each edge is stored as two arcs.
type level struct {
	start  []int // the arcs of v are arcs[start[v]:start[v+1]]
	arcs   []arc
	weight []int64
	total  int64 // the sum of weight
}

// arc leads to a vertex, or in a refiner's links to a part. Its weight is the
// number of input edges that it stands for.
type arc struct{ to, weight int32 }

func (l *level) size() int32        { return int32(len(l.weight)) }
func (l *level) out(v int32) []arc  { return l.arcs[l.start[v]:l.start[v+1]] }
func (l *level) degree(v int32) int { return l.start[v+1] - l.start[v] }

func newLevel(vertices, arcs int) *level {
	return &level{start: make([]int, 1, vertices+1), arcs: make([]arc, 0, arcs), weight: make([]int64, 0, vertices)}
}

// endVertex adds a vertex that owns the arcs appended since the last one.
func (l *level) endVertex(weight int64) {
	l.start = append(l.start, len(l.arcs))
	l.weight = append(l.weight, weight)
	l.total += weight
}

// finestLevel copies g without its unused ids, and returns the id of each
// vertex of the copy. Opposite arcs become one edge of weight 2, which makes
// the cut of the level equal to the cut of g.
func finestLevel(watch *interrupt.Watch, g *graph.Graph, weights []int32) (*level, []graph.Vertex) {
	vertices := make([]graph.Vertex, 0, g.NumVertices())
	index := make([]int32, g.Bound())
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) {
			index[v] = int32(len(vertices))
			vertices = append(vertices, v)
		}
	}
	l := newLevel(len(vertices), 2*g.NumEdges())
	sums := newTally(int32(len(vertices)))
	for _, v := range vertices {
		heads, _ := g.Out(v)
		watch.Spend(len(heads))
		if g.Directed() {
			tails, _ := g.In(v)
			for _, ends := range [][]graph.Vertex{heads, tails} {
				for _, u := range ends {
					sums.add(index[u], 1)
				}
			}
			l.arcs = sums.drain(l.arcs, none)
		} else {
			for _, u := range heads {
				l.arcs = append(l.arcs, arc{index[u], 1})
			}
		}
		weight := int64(1)
		if weights != nil {
			weight = max(1, int64(weights[v]))
		}
		l.endVertex(weight)
	}
	return l, vertices
}

// trimHeavyVertices lowers each weight above that of one of k parts to the
// mean of the parts that the lighter vertices will share. It needs more than k vertices.
func (l *level) trimHeavyVertices(k int) {
	parts, rest := int64(k), l.total
	if slices.Max(l.weight) <= rest/parts {
		return
	}
	for _, w := range slices.Backward(slices.Sorted(slices.Values(l.weight))) {
		if w <= rest/parts {
			break
		}
		rest -= w
		parts--
	}
	l.total = 0
	for v, w := range l.weight {
		l.weight[v] = min(w, rest/parts)
		l.total += l.weight[v]
	}
}

// skewedDeviation is the standard deviation of the degrees, in mean degrees, above which a graph has hubs. It is a
// rule of thumb, and suite partition has graphs on both sides of it.
const skewedDeviation = 0.75

// skewed reports whether degrees vary as in a social graph, rather than a mesh
// or a road map: their standard deviation is large beside their mean.
func (l *level) skewed() bool {
	var squares float64
	for v := range l.size() {
		d := float64(l.degree(v))
		squares += float64(d * d) // The conversion forbids fusing, which would vary by processor.
	}
	arcs := float64(len(l.arcs))
	return squares*float64(l.size()) > (1+skewedDeviation*skewedDeviation)*arcs*arcs
}

// induced returns the subgraph on one part, and the id in l of each of its vertices.
func (l *level) induced(parts []Part, p Part) (*level, []int32) {
	var members []int32
	index, arcs := make([]int32, l.size()), 0
	for v := range l.size() {
		if parts[v] == p {
			index[v] = int32(len(members))
			members = append(members, v)
			arcs += l.degree(v)
		}
	}
	sub := newLevel(len(members), arcs)
	for _, v := range members {
		for _, a := range l.out(v) {
			if parts[a.to] == p {
				sub.arcs = append(sub.arcs, arc{index[a.to], a.weight})
			}
		}
		sub.endVertex(l.weight[v])
	}
	return sub, members
}

// none stands where a vertex, a part or a position is absent.
const none = -1

// tally sums positive weights by key, and empties in time proportional to the keys used.
type tally struct {
	sum  []int32
	keys []int32 // keys[:used] have a sum; one spare slot lets add store before it tests
	used int
}

func newTally(keys int32) *tally {
	return &tally{sum: make([]int32, keys), keys: make([]int32, keys+1)}
}

func (t *tally) add(key, weight int32) {
	used, sum := t.used, t.sum[key]
	t.keys[used] = key
	if sum == 0 {
		used++
	}
	t.used, t.sum[key] = used, sum+weight
}

// addArcs adds the weight of each arc under the key of its head. It is add with the tally's fields in registers.
func addArcs[Key ~int32](t *tally, arcs []arc, keyOf []Key) {
	sums, keys, used := t.sum, t.keys, t.used
	for _, a := range arcs {
		key := int32(keyOf[a.to])
		sum := sums[key]
		keys[used], sums[key] = key, sum+a.weight
		used += int(uint32(sum-1) >> 31) // 1 if sum is 0. A branch here would wait for memory, and often be wrong.
	}
	t.used = used
}

// drain appends the sums of all keys but one to arcs, and empties the tally.
func (t *tally) drain(arcs []arc, except int32) []arc {
	for _, key := range t.keys[:t.used] {
		if key != except {
			arcs = append(arcs, arc{key, t.sum[key]})
		}
		t.sum[key] = 0
	}
	t.used = 0
	return arcs
}
