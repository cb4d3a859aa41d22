package sssp

import (
	"cmp"
	"math"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
)

// These are rules of thumb, whose effect BenchmarkSettings and suite updaters measure.
const (
	// nearBuckets is how many buckets are kept apart; later ones share a list.
	nearBuckets = 1024
	// mostAsynchrony is the highest Options.Asynchrony that has an effect.
	mostAsynchrony = 64
	// The width of a bucket is chosen from about sampledVertices vertices, and at most sampledArcs arcs of each.
	sampledVertices, sampledArcs = 1021, 1024
	// It is chosen again once the edges have grown by the factor rechooseGrowth.
	rechooseGrowth = 2
)

// buckets orders vertices roughly by distance. The order affects only speed.
type buckets struct {
	perUnit float64 // the inverse of a bucket's width
	edges   int     // how many the graph had when the width was chosen

	// near[i] has the vertices of bucket first+i, and far those of all later ones.
	first float64
	near  [nearBuckets][]uint32
	far   []uint32
}

// chooseWidth takes the mean weight over the mean degree, from a sample. A vertex then
// has about one arc within its bucket, and is seldom scanned twice.
func (b *buckets) chooseWidth(g *graph.Graph) {
	sum, arcs, vertices := 0.0, 1.0, 1.0
	for v := 0; v < g.Bound(); v += g.Bound()/sampledVertices + 1 {
		_, weights := g.Out(graph.Vertex(v))
		for _, w := range weights[:min(len(weights), sampledArcs)] {
			sum, arcs = sum+w, arcs+1
		}
		vertices++
	}
	b.perUnit, b.edges = 1/cmp.Or(sum/arcs*vertices/arcs, 1), g.NumEdges()
}

// of returns the bucket of a distance. Where a float64 could not count on, all share the last.
func (b *buckets) of(distance float64) float64 { return math.Floor(min(distance*b.perUnit, 1<<52)) }

func (t *Tree) offer(thread int, v graph.Vertex, d float64) {
	if t.lower(v, d) {
		t.frontier.Mark(thread, uint32(v))
	}
}

func (t *Tree) lower(v graph.Vertex, d float64) bool {
	for bits := math.Float64bits(d); ; {
		old := atomic.LoadUint64(&t.distance[v])
		if bits >= old {
			return false
		}
		if atomic.CompareAndSwapUint64(&t.distance[v], old, bits) {
			return true
		}
	}
}

// relax drains the frontier to a fixed point, nearest bucket first.
func (t *Tree) relax() {
	b := &t.buckets
	var bucket float64
	var spare []uint32
	scanAll := t.visitor(func(thread int, u graph.Vertex) {
		if b.of(t.Distance(u)) == bucket {
			t.scan(thread, u, bucket, min(t.options.Asynchrony, mostAsynchrony))
		}
	})
	b.far = append(b.far[:0], t.frontier.Advance()...)
	for done := -1.0; len(b.far) > 0; done = b.first + nearBuckets - 1 {
		last := t.refill(done)
		for i := 0; i <= last; i++ {
			for bucket = b.first + float64(i); len(b.near[i]) > 0; {
				spare, b.near[i] = b.near[i], spare[:0]
				scanAll(spare)
				last = max(last, t.distribute(t.frontier.Advance()))
			}
		}
	}
}

// refill moves the nearest of the far vertices to near, and drops those that have been
// lowered into the buckets that are done. It returns the last place in near that it used.
func (t *Tree) refill(done float64) int {
	b := &t.buckets
	waiting := b.far[:0]
	b.first = inf
	for _, v := range b.far {
		if bucket := b.of(t.Distance(graph.Vertex(v))); bucket > done {
			b.first, waiting = min(b.first, bucket), append(waiting, v)
		}
	}
	b.far = b.far[:0]
	return t.distribute(waiting)
}

// distribute puts vertices into their buckets, and returns the last place in near that it used.
func (t *Tree) distribute(vertices []uint32) (last int) {
	b := &t.buckets
	for _, v := range vertices {
		if i := b.of(t.Distance(graph.Vertex(v))) - b.first; i < nearBuckets {
			b.near[int(i)], last = append(b.near[int(i)], v), max(last, int(i))
		} else {
			b.far = append(b.far, v)
		}
	}
	return last
}

// scan relaxes the arcs of u, and follows gains within the bucket for so many levels.
func (t *Tree) scan(thread int, u graph.Vertex, bucket float64, levels int) {
	t.touched.Mark(thread, uint32(u))
	base := t.Distance(u)
	heads, weights := t.g.Out(u)
	for i, v := range heads {
		d := base + weights[i]
		if math.Float64bits(d) >= atomic.LoadUint64(&t.distance[v]) || !t.lower(v, d) {
			continue
		}
		if levels > 0 && t.buckets.of(d) == bucket {
			t.scan(thread, v, bucket, levels-1)
		} else {
			t.frontier.Mark(thread, uint32(v))
		}
	}
}
