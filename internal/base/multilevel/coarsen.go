package multilevel

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// These are rules of thumb, whose effect suite partition measures.
const (
	// shuffledRun is how many consecutive vertices are shuffled among themselves.
	shuffledRun = 256
	// Degrees from sortedDegrees on count as equal in the order of visits.
	sortedDegrees = 64
	// Lone vertices are grouped if at least one vertex in loneShare is alone.
	loneShare = 4
	// Without hubs, a coarse level is first given room for one arc in arcShrink of the finer one.
	arcShrink = 2
)

// clustering groups the vertices of a level. A cluster is named by a vertex id.
type clustering struct {
	*level
	of      []int32 // the cluster of each vertex
	load    []int64 // the weight of each cluster
	limit   int64   // no vertex joins a cluster that it would take above this
	ballast int64   // is added to the weight of a cluster when it is rated
	sums    *tally
	watch   *interrupt.Watch
}

// coarsen contracts clusters no heavier than limit. It returns the smaller
// level and the vertex in it of each vertex of l.
func (s *solver) coarsen(l *level, limit int64) (*level, []int32) {
	c := clustering{level: l, of: make([]int32, l.size()), load: slices.Clone(l.weight), limit: limit, sums: newTally(l.size()), watch: s.watch}
	for v := range l.size() {
		c.of[v] = v
	}
	if s.bulky(l) {
		c.ballast = bulkyBallast * limit
	}
	order := s.visitOrder(l)
	for _, v := range order {
		if c.alone(v) {
			c.join(v)
		}
	}
	if s.skewed {
		// Most first choices were among equals; now there are clusters to compare.
		for _, v := range order {
			c.join(v)
		}
	}
	c.groupLeftovers()
	if s.skewed {
		return c.contract(len(l.arcs))
	}
	return c.contract(len(l.arcs) / arcShrink)
}

// visitOrder shuffles the vertices within short runs, which keeps memory access
// local. On a skewed graph low degrees go first, so that the fringe settles
// before hubs choose.
func (s *solver) visitOrder(l *level) []int32 {
	order := make([]int32, l.size())
	for v := range l.size() {
		s.watch.Spend(0)
		other := v - s.rng.Int32N(v%shuffledRun+1)
		order[v] = order[other]
		order[other] = v
	}
	if !s.skewed {
		return order
	}
	return sortedByKey(s.watch, order, sortedDegrees+1, func(v int32) int32 { return int32(min(l.degree(v), sortedDegrees)) })
}

// sortedByKey is a stable counting sort by a key below keys.
func sortedByKey(watch *interrupt.Watch, vertices []int32, keys int32, key func(int32) int32) []int32 {
	next := make([]int32, keys+1)
	for _, v := range vertices {
		next[key(v)+1]++
	}
	for i := range keys {
		next[i+1] += next[i]
	}
	sorted := make([]int32, len(vertices))
	for _, v := range vertices {
		watch.Spend(0)
		sorted[next[key(v)]] = v
		next[key(v)]++
	}
	return sorted
}

func (c *clustering) alone(v int32) bool { return c.load[c.of[v]] == c.weight[v] }

func (c *clustering) move(v, to int32) {
	c.load[c.of[v]] -= c.weight[v]
	c.load[to] += c.weight[v]
	c.of[v] = to
}

// join moves v to the cluster with room that it has most edges to per unit of
// weight, which keeps clusters even and stops hubs from swallowing the fringe.
func (c *clustering) join(v int32) {
	c.watch.Spend(c.degree(v))
	sums, of := c.sums, c.of
	addArcs(sums, c.out(v), of)
	best, bestRating := of[v], 0.0
	for _, to := range sums.keys[:sums.used] {
		edges, load := float64(sums.sum[to]), c.load[to]
		sums.sum[to] = 0
		if to != of[v] {
			load += c.weight[v]
			if load > c.limit {
				continue
			}
		}
		if rating := edges / float64(load+c.ballast); rating > bestRating {
			best, bestRating = to, rating
		}
	}
	sums.used = 0
	c.move(v, best)
}

// groupLeftovers merges lone vertices that would have joined the same full
// cluster, and those without edges. Otherwise a star or a graph of many
// components would hardly shrink. It does nothing if few vertices are alone.
func (c *clustering) groupLeftovers() {
	var lone []int32
	for v := range c.size() {
		if c.alone(v) {
			lone = append(lone, v)
		}
	}
	if len(lone) < len(c.of)/loneShare {
		return
	}
	open := slices.Repeat([]int32{none}, len(c.of)+1) // by favourite; the last is for vertices without one
	for _, v := range lone {
		c.watch.Spend(c.degree(v))
		favourite := arc{to: c.size()}
		for _, a := range c.out(v) {
			if a.weight > favourite.weight {
				favourite = arc{c.of[a.to], a.weight}
			}
		}
		if to := open[favourite.to]; to != none && c.load[to]+c.weight[v] <= c.limit {
			c.move(v, to)
		} else if to == none || c.weight[v] < c.load[to] {
			open[favourite.to] = c.of[v]
		}
	}
}

// contract makes a vertex of each cluster, starting with room for this many arcs. It uses up the clustering.
func (c *clustering) contract(arcs int) (*level, []int32) {
	first := slices.Repeat([]int32{none}, len(c.of)) // members of a cluster form a list
	next := make([]int32, len(c.of))
	clusters := make([]int32, 0, len(c.of))
	image, sums := c.of, c.sums
	for v, cluster := range c.of {
		c.watch.Spend(0)
		next[v], first[cluster] = first[cluster], int32(v)
		if next[v] == none {
			image[v] = int32(len(clusters))
			clusters = append(clusters, cluster)
		} else {
			image[v] = image[next[v]]
		}
	}
	coarse := newLevel(len(clusters), arcs)
	for i, cluster := range clusters {
		for v := first[cluster]; v != none; v = next[v] {
			c.watch.Spend(c.degree(v))
			addArcs(sums, c.out(v), image)
		}
		coarse.arcs = sums.drain(coarse.arcs, int32(i))
		coarse.endVertex(c.load[cluster])
	}
	return coarse, image
}
