package multilevel

import "slices"

// bisections is the number of starts from which the coarsest level is cut in two.
// It is a rule of thumb, whose effect suite partition measures.
const bisections = 6

// bisectRecursively divides l into k equal parts, allowing each bisection the given imbalance.
func (s *solver) bisectRecursively(l *level, k int, imbalance float64) []Part {
	if k == 1 || l.size() <= 1 {
		return make([]Part, l.size())
	}
	shares := []int{k / 2, k - k/2}
	sides := s.multilevel(l, goal{shares, imbalance}).parts
	parts := make([]Part, l.size())
	for side, share := range shares {
		sub, members := l.induced(sides, Part(side))
		for i, p := range s.bisectRecursively(sub, share, imbalance) {
			parts[members[i]] = Part(side*shares[0]) + p
		}
	}
	return parts
}

// bisect returns the best of several bisections of a small level.
func (s *solver) bisect(l *level, g goal) outcome {
	outcomes := make([]outcome, bisections)
	for i := range outcomes {
		if i == 0 && s.peels {
			outcomes[i] = s.improve(l, s.peel(l, g), g, false)
			continue
		}
		outcomes[i] = s.improve(l, s.grow(l, g, Part(i%2)), g, false)
	}
	return slices.MinFunc(outcomes, compareOutcomes)
}

// grow fills one side of a bisection from a random vertex, always adding the
// neighbour that is best for the cut, and jumping when a component is used up.
func (s *solver) grow(l *level, g goal, side Part) []Part {
	r := &s.refiner
	r.reset(l, slices.Repeat([]Part{1 - side}, int(l.size())), g.limits(l.total, l.total))
	share := l.total * int64(g.shares[side]) / int64(g.shares[0]+g.shares[1])
	r.round++
	for _, seed := range s.rng.Perm(int(l.size())) {
		if r.states[seed].locked != r.round {
			r.queue.set(int32(seed), 0)
		}
		for !r.queue.empty() && r.load[side] < share {
			v, _ := r.queue.pop()
			r.states[v].locked = r.round
			if r.load[side]+r.weight[v]/2 > share {
				continue
			}
			r.move(v, side)
			for _, a := range l.out(v) {
				r.offer(a.to)
			}
		}
	}
	r.queue.clear()
	return r.parts
}

// peel bisects a level into a dense core and its fringe, by moving the vertices
// most loosely tied to the core out of it.
func (s *solver) peel(l *level, g goal) []Part {
	r := &s.refiner
	r.reset(l, make([]Part, l.size()), g.limits(l.total, 0))
	r.rebalance()
	return r.parts
}
