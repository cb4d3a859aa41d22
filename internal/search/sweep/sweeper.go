package sweep

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

const (
	// MostLanes is the number of roots in a sweep with whole lanes. Float lanes take half as many.
	MostLanes = lanes.WholeLanes
	// longestRun bounds the places in one call of a kernel, which the scheduler cannot interrupt.
	longestRun = 4096
	blockRows  = lanes.WholeLanes
)

// Lanes returns the most roots that one sweep takes.
func (h *Hierarchy) Lanes() int { return lanes.For(h.floats).Lanes }

// Sweeper is one thread's working memory, and the sums that it has added up for each vertex.
// Its zero value is ready. It must be cleared before its hierarchy advances.
//
// Each method takes at most Hierarchy.Lanes roots. A false result says that the distances may
// have outgrown whole lanes, and that the caller should widen the hierarchy.
type Sweeper struct {
	descents [2]descent       // by version
	tallies  [2][]lanes.Tally // by version and place; empty until a sweep adds to them
	columns  columns
}

// Measure adds each vertex's distances to or from the roots, after the batch, to its tally After.
// The tallies are right even if the result is false.
func (s *Sweeper) Measure(h *Hierarchy, d Direction, roots []graph.Vertex) bool {
	descent, tallies := &s.descents[After], s.open(h, After)
	descent.begin(h, lanes.For(h.floats), After, d, roots)
	for lo, hi := range h.ranges(roots, longestRun) {
		descent.measure(lo, hi, tallies)
	}
	if descent.fits(h) {
		return true
	}
	for some := range slices.Chunk(roots, lanes.FloatLanes) {
		s.measureOutgrown(h, d, some)
	}
	return false
}

// measureOutgrown adds the distances that whole lanes have left out, because they took them for infinite.
func (s *Sweeper) measureOutgrown(h *Hierarchy, d Direction, roots []graph.Vertex) {
	descent, ops := &s.descents[After], lanes.For(true)
	descent.begin(h, ops, After, d, roots)
	for lo, hi := range h.ranges(roots, blockRows) {
		rows := descent.rows(lo, hi)
		for i := range rows {
			for lane, distance := range &rows[i] {
				if distance < lanes.Infinity {
					rows[i][lane] = ops.Blank[lane]
				}
			}
		}
		ops.Fold(rows, s.tallies[After][lo:hi])
	}
}

// Patch adds the distances to the roots in each graph to the tallies of that version, for the vertices at which any differ.
// Unless own is nil, it also does the work of Sum for the direction Out. After a false result the tallies are of no use.
func (s *Sweeper) Patch(h *Hierarchy, roots []graph.Vertex, own *RootSums) bool {
	ops, before, after := lanes.For(h.floats), s.open(h, Before), s.open(h, After)
	if own != nil {
		s.columns.begin(ops, own)
		defer s.columns.finish()
	}
	return s.both(h, Out, roots, func(lo uint32, was, now []lanes.Row) {
		if own != nil {
			s.columns.add(h.vertex[lo:], now)
		}
		for i := 0; i < len(now); i++ {
			first := i
			for i < len(now) && differ(&was[i], &now[i]) {
				i++
			}
			if first < i {
				ops.Fold(was[first:i], before[int(lo)+first:])
				ops.Fold(now[first:i], after[int(lo)+first:])
			}
		}
	})
}

// Sum adds up each root's distances after the batch: those to it for the direction Out, and from it for In.
func (s *Sweeper) Sum(h *Hierarchy, d Direction, roots []graph.Vertex, own *RootSums) bool {
	descent, ops := &s.descents[After], lanes.For(h.floats)
	descent.begin(h, ops, After, d, roots)
	s.columns.begin(ops, own)
	for lo, hi := range h.ranges(roots, blockRows) {
		s.columns.add(h.vertex[lo:], descent.rows(lo, hi))
	}
	s.columns.finish()
	return descent.fits(h)
}

// Compare calls visit with the rows, by version, of each vertex at which they differ. They hold during the call.
func (s *Sweeper) Compare(h *Hierarchy, d Direction, roots []graph.Vertex, visit func(v uint32, rows [2]*lanes.Row)) bool {
	return s.both(h, d, roots, func(lo uint32, was, now []lanes.Row) {
		for i := range now {
			if differ(&was[i], &now[i]) {
				visit(h.vertex[int(lo)+i], [2]*lanes.Row{&was[i], &now[i]})
			}
		}
	})
}

// differ compares bits, since whole lanes may look like NaN.
func differ(a, b *lanes.Row) bool { return *a.Whole() != *b.Whole() }

// both sweeps the two graphs in step, and hands use the rows of one block after another, with their first place.
func (s *Sweeper) both(h *Hierarchy, d Direction, roots []graph.Vertex, use func(lo uint32, was, now []lanes.Row)) bool {
	before, after := &s.descents[Before], &s.descents[After]
	before.begin(h, lanes.For(h.floats), Before, d, roots)
	after.begin(h, lanes.For(h.floats), After, d, roots)
	for lo, hi := range h.ranges(roots, blockRows) {
		use(lo, before.rows(lo, hi), after.rows(lo, hi))
	}
	return before.fits(h) && after.fits(h)
}

func (s *Sweeper) open(h *Hierarchy, version Version) []lanes.Tally {
	if len(s.tallies[version]) == 0 {
		s.tallies[version] = append(s.tallies[version], make([]lanes.Tally, len(h.place))...)
	}
	return s.tallies[version]
}

// Tallies calls visit with the tallies of each vertex that has reached a root on either version, in the order of the ids.
func (s *Sweeper) Tallies(h *Hierarchy, visit func(v uint32, was, now *lanes.Tally)) {
	if len(s.tallies[After]) == 0 {
		return
	}
	was := new(lanes.Tally)
	for v, p := range h.place {
		if len(s.tallies[Before]) > 0 {
			was = &s.tallies[Before][p]
		}
		if now := &s.tallies[After][p]; was.Reached+now.Reached > 0 {
			visit(uint32(v), was, now)
		}
	}
}

// Clear empties the tallies.
func (s *Sweeper) Clear() {
	s.tallies = [2][]lanes.Tally{s.tallies[Before][:0], s.tallies[After][:0]}
}
