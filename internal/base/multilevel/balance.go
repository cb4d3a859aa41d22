package multilevel

// rebalance moves vertices out of overweight parts, first those that add least
// to the cut for their weight, until all parts fit or no move helps.
func (r *refiner) rebalance() {
	excess := r.excess()
	if excess == 0 {
		return
	}
	defer r.queue.clear()
	offer := func(v int32) {
		r.watch.Spend(0)
		if r.room(r.parts[v]) < 0 {
			r.queue.set(v, r.relief(v))
		}
	}
	for v := range r.size() {
		offer(v)
	}
	spare := r.roomiest()
	for excess > 0 && !r.queue.empty() {
		v, queued := r.queue.pop()
		r.watch.Spend(0)
		over := -r.room(r.parts[v])
		if over <= 0 || r.last(v) {
			continue
		}
		if r.relief(v) < queued {
			offer(v)
			continue
		}
		to, _ := r.bestMove(v)
		if to == none {
			if r.room(spare) < r.weight[v] {
				spare = r.roomiest()
			}
			// Where nothing fits, it still helps to leave the excess smaller elsewhere.
			if to = spare; r.weight[v]-r.room(to) >= over {
				continue
			}
		}
		excess += max(0, r.weight[v]-r.room(to)) - min(over, r.weight[v])
		r.move(v, to)
		for _, a := range r.out(v) {
			offer(a.to)
		}
	}
}

// relief is the gain of moving v per unit of its weight, in fixed point.
func (r *refiner) relief(v int32) int32 {
	// Ten bits of fraction tell gains apart, and the bound keeps the result within an int32.
	const scale, bound = 1 << 10, 1 << 30
	_, gain := r.bestMove(v)
	mean := float64(r.total) / float64(r.size())
	return int32(max(-bound, min(bound, scale*mean*float64(gain)/float64(r.weight[v]))))
}

func (r *refiner) roomiest() Part {
	var best Part
	for p := range Part(len(r.load)) {
		if r.room(p) > r.room(best) {
			best = p
		}
	}
	return best
}

// fillEmptyParts gives each empty part a vertex. Parts come out empty only
// when there are very few vertices to each, so the choice hardly matters.
func (r *refiner) fillEmptyParts() {
	var v int32
	for p := range Part(len(r.load)) {
		for ; r.load[p] == 0 && v < r.size(); v++ {
			if !r.last(v) {
				r.move(v, p)
			}
		}
	}
}
