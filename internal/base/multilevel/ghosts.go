package multilevel

// One percent of the ghosts is worth ghostWorth percent of the cut. It is a rule of thumb, whose effect suite
// partition measures.
const ghostWorth = 2

// shedGhosts makes the moves that lower cut + price × ghosts on the finest
// level. Around hubs the two disagree: a vertex with many edges to another part
// is still only one ghost there. Arcs count as if they went both ways.
func (r *refiner) shedGhosts() {
	ghosts := r.ghosts()
	if ghosts == 0 {
		return
	}
	price := ghostWorth * float64(r.cut) / float64(ghosts)
	for range maxRounds {
		moved := false
		for v := range r.size() {
			r.watch.Spend(int(r.states[v].count))
			to, gain := r.bestMove(v)
			if to == none || r.last(v) || !r.promising(v, gain) {
				continue
			}
			if float64(gain) > price*float64(r.addedGhosts(v, to)) {
				r.move(v, to)
				moved = true
			}
		}
		if !moved {
			break
		}
	}
}

// addedGhosts returns the change in ghosts if v moved to an adjacent part.
func (r *refiner) addedGhosts(v int32, to Part) int {
	r.watch.Spend(r.degree(v))
	from, added := r.parts[v], 0
	if r.states[v].inside == 0 {
		added--
	}
	for _, a := range r.out(v) {
		if r.parts[a.to] != to {
			added++
		}
		for _, link := range r.linksOf(a.to) {
			// Either the neighbour is a ghost there already, or v alone made it one here.
			if Part(link.to) == to || Part(link.to) == from && link.weight == a.weight {
				added--
			}
		}
	}
	return added
}

// ghosts counts the pairs of a vertex and another part that it has an edge to.
func (r *refiner) ghosts() int64 {
	var count int64
	for _, s := range r.states {
		count += int64(s.count)
	}
	return count
}
