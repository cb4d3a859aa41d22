package multilevel

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// Bisector cuts one graph after another in two, on one thread and with little
// polish, for a caller that will improve the cuts by its own measure.
type Bisector struct {
	solver *solver
	finest level
}

// NewBisector returns a Bisector that watch can interrupt.
func NewBisector(watch *interrupt.Watch) *Bisector {
	s := newSolver(watch, 0, false)
	s.hasty = true
	return &Bisector{solver: s}
}

// Bisect returns the side, 0 or 1, of each vertex of a simple undirected graph
// in which the neighbours of v are heads[start[v]:start[v+1]]. A side exceeds
// half by at most the fraction imbalance, or by rounding. The result depends
// only on the arguments.
func (b *Bisector) Bisect(start []int, heads []int32, imbalance float64, seed uint64) []Part {
	s, l, n := b.solver, &b.finest, len(start)-1
	l.start, l.total = start, int64(n)
	l.arcs, l.weight = slices.Grow(l.arcs[:0], len(heads)), slices.Grow(l.weight[:0], n)
	for v := range n {
		s.watch.Spend(start[v+1] - start[v])
		for _, head := range heads[start[v]:start[v+1]] {
			l.arcs = append(l.arcs, arc{head, 1})
		}
		l.weight = append(l.weight, 1)
	}
	s.source.Seed(seed, 0)
	s.skewed = l.skewed()
	g := goal{[]int{1, 1}, imbalance}
	return s.descend(l, g, 2*coarsestPerPart, true, func(coarse *level) outcome {
		return s.improve(coarse, s.bisect(coarse, g).parts, g, coarse == l)
	}).parts
}
