package sweep

import (
	"context"
	"math"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// metric is the lengths of the shortcuts in one direction: Out from the lower end to the head, and In back.
type metric struct {
	// direct is the length of the shortest path that stays below both ends, and shortest that of any path.
	// They are those of the graph that was customized last.
	direct, shortest []float64
	kept             keptArcs
}

func newMetric(t *tree) *metric {
	return &metric{direct: make([]float64, len(t.heads)), shortest: make([]float64, len(t.heads)), kept: newKeptArcs(t)}
}

// customize computes all lengths for one graph: the direct ones from the leaves up, and then the shortest from the top down.
func (h *Hierarchy) customize(ctx context.Context, g *Graph, version Version) error {
	n := uint32(len(h.place))
	for i := range 2 * n {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		for _, d := range g.directions() {
			if i < n {
				h.findDirect(g, version, d, n-1-i)
			} else {
				h.findShortest(d, i-n)
			}
		}
	}
	return nil
}

// findDirect computes the direct lengths of a place from its arcs and from those of the places below it.
func (h *Hierarchy) findDirect(g *Graph, version Version, d Direction, p uint32) {
	best, along, back := h.best, h.metrics[d].direct, h.metrics[d.opposite()].direct
	for _, head := range h.above(p) {
		best[head] = math.Inf(1)
	}
	ends, weights := g.Arcs(version, d, h.vertex[p])
	for i, end := range ends {
		if head := h.place[end]; head < p {
			units := g.Scale
			if weights != nil {
				units = kernel.Units(weights[i], g.Scale)
			}
			best[head], h.heaviest, h.floats = min(best[head], units), max(h.heaviest, units), h.floats || units != math.Trunc(units)
		}
	}
	for q, i := range h.below(p) {
		lo, _ := h.span(q)
		down, lengths := back[int(lo)+i], along[lo:][:i]
		for j, head := range h.heads[lo:][:i] {
			best[head] = min(best[head], down+lengths[j])
		}
		h.work.Triangles += i
	}
	lo, _ := h.span(p)
	for i, head := range h.above(p) {
		along[int(lo)+i] = best[head]
	}
}

// findShortest computes the shortest lengths of a place from its direct ones and the shortest between its heads.
//
// It keeps for sweeps the shortcuts that are not beaten. One is beaten if the way over another head is no longer, and that
// head comes first by direct length and then by place. Without the second condition, two heads
// that are no distance apart would beat each other.
func (h *Hierarchy) findShortest(d Direction, p uint32) {
	m := h.metrics[d]
	lo, hi := h.span(p)
	heads, direct, shortest := h.heads[lo:hi], m.direct[lo:hi], m.shortest[lo:hi]
	copy(shortest, direct)
	h.beaten = append(h.beaten[:0], make([]bool, len(heads))...)
	beaten := h.beaten
	for i, low := range heads {
		from, to := h.span(low)
		theirs, along, back := h.heads[from:to], m.shortest[from:to], h.metrics[d.opposite()].shortest[from:to]
		a, toLow, overOthers := 0, direct[i], math.Inf(1)
		for j, high := range heads[:i] {
			for theirs[a] != high {
				a++
			}
			if over := toLow + along[a]; over <= direct[j] && toLow < direct[j] {
				shortest[j], beaten[j] = min(shortest[j], over), true
			}
			overOthers = min(overOthers, direct[j]+back[a])
			a++
		}
		shortest[i], beaten[i] = min(toLow, overOthers), overOthers <= toLow
		h.work.Triangles += i
	}
	m.kept.begin()
	for i, head := range heads {
		if !beaten[i] {
			m.kept.add(h.depth[head], direct[i])
		}
	}
	m.kept.finish(p)
}
