package multilevel

// A large graph with hubs keeps nearly all its edges from level to level, and
// has nearly all its vertices on the boundary. Each level then costs as much as
// the input, and searches wander through memory for little gain. So its levels
// are made fewer, and are refined by passes in order of memory.

// These are rules of thumb from R-MAT graphs and from graphs with planted communities.
const (
	// A level with hubs is bulky if it has more arcs than this.
	bulkyArcs = 1 << 20
	// bulkyShrink takes the place of triesShrink, since each try repeats the levels below it.
	bulkyShrink = 256
	// On a bulky level, a cluster is rated as if it were heavier by this many times the limit. Its true weight then
	// matters little, so clusters fill up where they would have stayed pairs.
	bulkyBallast = 4
	// There are at most maxPasses passes, and one that gains no more than one part in worthwhilePass is the last.
	maxPasses, worthwhilePass = 16, 500
	// The fringe is sorted by degree for each unit of weight, in densitySteps steps up to mostDensity times the mean.
	densitySteps, mostDensity = 1024, 4
)

func (s *solver) bulky(l *level) bool { return s.skewed && len(l.arcs) > bulkyArcs }

// pass balances the partition, then goes over the vertices a few times and makes
// each move that lowers the cut, or that evens the parts at no cost.
func (r *refiner) pass() {
	r.rebalance()
	for range maxPasses {
		before := r.cut
		for v := range r.size() {
			r.watch.Spend(int(r.states[v].count))
			to, gain := r.bestMove(v)
			if to == none || gain < 0 || r.last(v) {
				continue
			}
			if gain > 0 || r.room(r.parts[v]) < r.room(to)-r.weight[v] {
				r.move(v, to)
			}
		}
		if (before-r.cut)*worthwhilePass <= before {
			break
		}
	}
}

// fringe bisects l into the vertices with the fewest edges for their weight and
// the rest, and returns the cut too. Without communities that is the best
// bisection, which full clusters hide by mixing hubs with their fringe.
func (s *solver) fringe(l *level, g goal) (parts []Part, cut int64) {
	order := make([]int32, l.size())
	for v := range l.size() {
		order[v] = v
	}
	scale := densitySteps / mostDensity * float64(l.total) / float64(len(l.arcs))
	order = sortedByKey(s.watch, order, densitySteps+1, func(v int32) int32 {
		return int32(min(densitySteps, scale*float64(l.degree(v))/float64(l.weight[v])))
	})
	parts = make([]Part, l.size())
	room := g.limits(l.total, 0)[1]
	// The last vertex stays behind, so that neither part is empty whatever the imbalance.
	for _, v := range order[:len(order)-1] {
		if room -= l.weight[v]; room < 0 {
			break
		}
		parts[v] = 1
	}
	for v := range l.size() {
		if parts[v] == 1 {
			s.watch.Spend(l.degree(v))
			for _, a := range l.out(v) {
				cut += int64(a.weight) * int64(1-parts[a.to])
			}
		}
	}
	return parts, cut
}
