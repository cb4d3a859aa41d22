package recombine

import (
	"runtime"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/draw"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// Suite anytime measures the effect of the sample, and suite closeness that of the others. The exact values are
// rules of thumb.
const (
	// shallowDepth is the most edges on the longest shortest path found in a shallow graph.
	shallowDepth = 32

	// The sample is about a thousand targets, or fewer on a small graph, which is soon exact
	// anyway. A deep graph has none: no order of rows suits targets that are scattered over it,
	// and their tile costs as much as fifty tiles of neighbours, which make as good an estimate.
	mostSampled  = 1024
	sampledShare = 32
	// There is no sample if it would take more than one vertex in largestSampleShare.
	largestSampleShare = 2
	floodTargets       = dvr.MostLanes * dvr.FloodTiles

	// detourShare is how many arcs of vertices already taken a ball may follow, for each of its own vertices.
	detourShare = 32
)

// chooseTargets returns as targets all vertices that are not finished.
// After the sample they come in blocks that fill a tile or flood and lie close together,
// so that their lanes improve in the same visits to a row.
func chooseTargets(watch *interrupt.Watch, g *graph.Graph, metric dvr.Metric, seed uint64, finished []graph.Vertex) (config dvr.Config, block int) {
	s := newSearcher(watch, g)
	order, depth := s.orient()
	for _, v := range finished {
		if g.Has(v) {
			s.taken.Add(uint32(v))
		}
	}
	order = slices.DeleteFunc(order, func(v graph.Vertex) bool { return s.isTaken(v) })
	config = dvr.Config{Metric: metric, Shallow: depth <= shallowDepth}
	if config.Shallow {
		config.Targets = s.drawSample(len(order), seed)
		config.Sample = len(config.Targets)
	} else if !g.Directed() {
		config.Metric.Expect(float64(depth) * lightest(g))
	}
	block = dvr.MostLanes * 8 / config.Metric.LaneBits
	if config.CanFlood() {
		block = floodTargets
	}
	config.Targets = s.growBalls(config.Targets, order, block)
	return config, block
}

func lightest(g *graph.Graph) float64 {
	weight := graph.MaxWeight
	for v := range graph.Vertex(g.Bound()) {
		_, weights := g.Out(v)
		for _, w := range weights {
			if w < weight {
				weight = w
			}
		}
	}
	return weight
}

// searcher runs breadth-first searches that ignore directions and weights.
type searcher struct {
	graph *graph.Graph
	watch *interrupt.Watch
	queue []graph.Vertex
	// met has the vertices of queue, and taken those that have their place among the targets.
	met, taken rowset.Set
}

func newSearcher(watch *interrupt.Watch, g *graph.Graph) *searcher {
	words := rowset.Words(g.Bound())
	return &searcher{graph: g, watch: watch, queue: make([]graph.Vertex, 0, g.NumVertices()), met: make(rowset.Set, words), taken: make(rowset.Set, words)}
}

func (s *searcher) isTaken(v graph.Vertex) bool { return s.taken.Has(uint32(v)) }

func (s *searcher) begin() {
	for _, v := range s.queue {
		s.met.Remove(uint32(v))
	}
	s.queue = s.queue[:0]
}

func (s *searcher) meet(vertices []graph.Vertex) {
	met, queue := s.met, s.queue
	for _, v := range vertices {
		if !met.Has(uint32(v)) {
			met.Add(uint32(v))
			queue = append(queue, v)
		}
	}
	s.queue = queue
}

// warm loads the first arcs of up to warmVertices of the queue from first on, and returns where it stopped.
// These loads do not depend on one another, so their cache misses overlap, as those of a search cannot.
func (s *searcher) warm(first int) (end int) {
	const warmVertices = 32
	var lists [warmVertices][]graph.Vertex
	end = min(first+warmVertices, len(s.queue))
	for i, v := range s.queue[first:end] {
		lists[i], _ = s.graph.Out(v)
	}
	var sum graph.Vertex
	for _, heads := range lists[:end-first] {
		if len(heads) > 0 {
			sum += heads[0] + heads[len(heads)-1]
		}
	}
	runtime.KeepAlive(sum)
	return end
}

// expand meets at most limit neighbours of v in each direction, and returns how many arcs it followed.
func (s *searcher) expand(v graph.Vertex, limit int) int {
	heads, _ := s.graph.Out(v)
	var tails []graph.Vertex
	if s.graph.Directed() {
		tails, _ = s.graph.In(v)
	}
	heads, tails = heads[:min(len(heads), limit)], tails[:min(len(tails), limit)]
	s.watch.Spend(len(heads) + len(tails))
	s.meet(heads)
	s.meet(tails)
	return len(heads) + len(tails)
}

// orient lists each component by distance from one of its far ends. It also returns
// the largest such distance, which is close to the diameter.
func (s *searcher) orient() (order []graph.Vertex, depth int) {
	for v := range graph.Vertex(s.graph.Bound()) {
		if s.graph.Has(v) {
			order = append(order, v)
		}
	}
	s.spread(order)
	slices.Reverse(order)
	return order, s.spread(order)
}

// spread puts vertices in breadth-first order from the first, one component after another,
// and returns the depth of the deepest.
func (s *searcher) spread(vertices []graph.Vertex) (deepest int) {
	s.begin()
	next, warmed := 0, 0
	for i := range vertices {
		s.meet(vertices[i : i+1])
		for depth, levelEnd := 0, len(s.queue); next < len(s.queue); next++ {
			if next == levelEnd {
				depth, levelEnd = depth+1, len(s.queue)
				deepest = max(deepest, depth)
			}
			if next == warmed {
				warmed = s.warm(next)
			}
			s.expand(s.queue[next], len(vertices))
		}
	}
	copy(vertices, s.queue)
	return deepest
}

// drawSample takes a uniform sample of the vertices that are left, in whole floods.
func (s *searcher) drawSample(left int, seed uint64) (sample []graph.Vertex) {
	size := min(mostSampled, left/sampledShare+floodTargets-1) / floodTargets * floodTargets
	if size > left/largestSampleShare {
		return nil
	}
	for drawn := draw.Vertices(s.graph, seed); len(sample) < size; drawn = drawn[1:] {
		if v := drawn[0]; !s.isTaken(v) {
			s.taken.Add(uint32(v))
			sample = append(sample, v)
		}
	}
	return sample
}

// growBalls appends the vertices not yet taken to targets, in balls of the given size around
// seeds that come in order. A ball that runs out of vertices goes on from the next seed.
func (s *searcher) growBalls(targets, order []graph.Vertex, size int) []graph.Vertex {
	targets = slices.Grow(targets, len(order))
	full, detours := len(targets), 0
	for i, seed := range order {
		if s.isTaken(seed) {
			continue
		}
		if len(targets) == full {
			full, detours = full+size, detourShare*size
		}
		s.begin()
		s.meet(order[i : i+1])
		// Once the queue holds enough to fill the ball, no more arcs need be followed.
		found, counted := len(targets), 0
		for next := 0; next < len(s.queue) && len(targets) < full; next++ {
			for ; counted < len(s.queue) && found < full; counted++ {
				if !s.isTaken(s.queue[counted]) {
					found++
				}
			}
			switch v := s.queue[next]; {
			case !s.isTaken(v):
				s.taken.Add(uint32(v))
				if targets = append(targets, v); found < full {
					s.expand(v, s.graph.Bound())
				}
			case detours > 0 && found < full:
				detours -= s.expand(v, detours)
			}
		}
	}
	return targets
}
