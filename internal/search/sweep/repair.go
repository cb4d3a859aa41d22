package sweep

import (
	"context"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// repair brings the lengths to one graph from another that differs by some changes. It takes the steps
// of customize, but only at the places that a changed length can reach, and ends with the same lengths.
func (h *Hierarchy) repair(ctx context.Context, g *Graph, version Version, changes []graph.EdgeChange) error {
	if len(changes) > spareChanges+len(h.place)/repairShare {
		return h.customize(ctx, g, version)
	}
	for _, c := range changes {
		h.stale.Add(max(h.place[c.From], h.place[c.To]))
	}
	for p := range h.stale.DrainBackward() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		h.repairDirect(g, version, p)
	}
	for p := range h.suspect.Drain() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		for _, d := range g.directions() {
			h.repairShortest(d, p)
		}
	}
	return nil
}

// repairDirect finds the direct lengths of a place again, and marks the heads whose own may change with them.
func (h *Hierarchy) repairDirect(g *Graph, version Version, p uint32) {
	lo, hi := h.span(p)
	now := [2][]float64{h.metrics[Out].direct[lo:hi], h.metrics[In].direct[lo:hi]}
	h.old = append(append(h.old[:0], now[Out]...), now[In]...)
	was := [2][]float64{h.old[:hi-lo], h.old[hi-lo:]}
	for _, d := range g.directions() {
		h.findDirect(g, version, d, p)
	}
	if slices.Equal(was[Out], now[Out]) && slices.Equal(was[In], now[In]) {
		return
	}
	h.suspect.Add(p)
	heads := h.above(p)
	for i, low := range heads {
		a, _ := h.span(low)
		for j := 0; j < i && !h.stale.Has(low); j++ {
			for h.heads[a] != heads[j] {
				a++
			}
			// The way through p matters if it was the best, or now beats it.
			for _, d := range g.directions() {
				old, fresh := was[d.opposite()][i]+was[d][j], now[d.opposite()][i]+now[d][j]
				if best := h.metrics[d].direct[a]; old != fresh && (old == best || fresh < best) {
					h.stale.Add(low)
				}
			}
			h.work.Triangles++
		}
	}
}

// repairShortest finds the shortest lengths of a place again, and marks the places that lead to both ends of one that has changed.
func (h *Hierarchy) repairShortest(d Direction, p uint32) {
	lo, hi := h.span(p)
	now := h.metrics[d].shortest[lo:hi]
	h.old = append(h.old[:0], now...)
	if h.findShortest(d, p); slices.Equal(h.old, now) {
		return
	}
	const same, changed = 0, 1
	for i, head := range h.above(p) {
		if h.best[head] = same; h.old[i] != now[i] {
			h.best[head] = changed
		}
	}
	for q, i := range h.below(p) {
		if !h.suspect.Has(q) && slices.ContainsFunc(h.above(q)[:i], func(head uint32) bool { return h.best[head] == changed }) {
			h.suspect.Add(q)
		}
	}
}
