package multilevel

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// refiner holds a partition of one level, and keeps the gain of every possible
// move current as vertices move. Its memory is reused from level to level.
type refiner struct {
	*level
	watch  *interrupt.Watch
	parts  []Part
	load   []int64 // by part
	limit  []int64 // by part
	cut    int64
	states []state
	links  []arc  // for each vertex, the weight of its edges to each other part
	sums   *tally // by part
	queue  queue
	moves  []move
	seeds  []int32
	round  int32
}

type state struct {
	first  int   // where the vertex's links begin; none until it first has one
	count  int32 // links in use; there is room for min(degree, parts)
	inside int32 // the weight of its edges within its own part
	locked int32 // the last round in which it moved
}

// reset adopts parts, which later moves change in place.
func (r *refiner) reset(l *level, parts []Part, limit []int64) {
	r.level, r.parts, r.limit = l, parts, limit
	r.load = append(r.load[:0], make([]int64, len(limit))...)
	r.states = slices.Grow(r.states[:0], len(parts))[:len(parts)]
	if len(r.queue.place) < len(parts) {
		r.queue.place = make([]int32, len(parts))
	}
	if r.sums == nil || len(r.sums.sum) < len(limit) {
		r.sums = newTally(int32(len(limit)))
	}
	r.links, r.cut, r.round = r.links[:0], 0, 0
	for v := range l.size() {
		r.watch.Spend(l.degree(v))
		own := parts[v]
		r.load[own] += l.weight[v]
		if inside, ok := r.interior(v); ok {
			r.states[v] = state{first: none, inside: inside}
			continue
		}
		// Summing by part needs no branch, which would be a guess on a wide boundary.
		addArcs(r.sums, l.out(v), parts)
		s := state{first: len(r.links), inside: r.sums.sum[own]}
		r.links = r.sums.drain(r.links, int32(own))
		for _, link := range r.links[s.first:] {
			s.count++
			r.cut += int64(link.weight)
		}
		r.reserve(v, s.first)
		r.states[v] = s
	}
	r.cut /= 2
}

func (r *refiner) linksOf(v int32) []arc {
	s := &r.states[v]
	if s.count == 0 {
		return nil
	}
	return r.links[s.first : s.first+int(s.count)]
}

// interior returns the weight of the edges of v, if all lie within its part.
func (r *refiner) interior(v int32) (weight int32, ok bool) {
	own := r.parts[v]
	for _, a := range r.out(v) {
		if r.parts[a.to] != own {
			return 0, false
		}
		weight += a.weight
	}
	return weight, true
}

// reserve makes room for all the links that v can have. They begin at first, and are the last so far.
func (r *refiner) reserve(v int32, first int) {
	end := first + min(r.degree(v), len(r.limit))
	if end > cap(r.links) {
		r.links = slices.Grow(r.links, end) // Doubling copies less than append would.
	}
	r.links = r.links[:end]
}

// link changes the weight of the edges from v to another part p.
func (r *refiner) link(v int32, p Part, change int32) {
	s, links := &r.states[v], r.linksOf(v)
	for i := range links {
		if links[i].to == int32(p) {
			if links[i].weight += change; links[i].weight == 0 {
				s.count--
				links[i] = links[s.count]
			}
			return
		}
	}
	if s.first == none {
		s.first = len(r.links)
		r.reserve(v, s.first)
	}
	r.links[s.first+int(s.count)] = arc{int32(p), change}
	s.count++
}

// move puts v in another part.
func (r *refiner) move(v int32, to Part) {
	r.watch.Spend(r.degree(v))
	from, s := r.parts[v], &r.states[v]
	r.parts[v] = to
	r.load[from] -= r.weight[v]
	r.load[to] += r.weight[v]
	var inside int32
	for _, a := range r.out(v) {
		switch r.parts[a.to] {
		case from:
			r.states[a.to].inside -= a.weight
			r.link(a.to, to, a.weight)
		case to:
			r.link(a.to, from, -a.weight)
			r.states[a.to].inside += a.weight
			inside += a.weight
		default:
			r.link(a.to, from, -a.weight)
			r.link(a.to, to, a.weight)
		}
	}
	if inside > 0 {
		r.link(v, to, -inside)
	}
	if s.inside > 0 {
		r.link(v, from, s.inside)
	}
	r.cut += int64(s.inside - inside)
	s.inside = inside
}

// bestMove returns the adjacent part with room that v has most edges to, or
// none, and by how much moving there lowers the cut.
func (r *refiner) bestMove(v int32) (to Part, gain int32) {
	best := arc{to: none}
	for _, a := range r.linksOf(v) {
		if a.weight < best.weight || r.room(Part(a.to)) < r.weight[v] {
			continue
		}
		if a.weight > best.weight || r.load[a.to] < r.load[best.to] {
			best = a
		}
	}
	return Part(best.to), best.weight - r.states[v].inside
}

func (r *refiner) room(p Part) int64 { return r.limit[p] - r.load[p] }

// last reports whether moving v would leave its part empty.
func (r *refiner) last(v int32) bool { return r.load[r.parts[v]] == r.weight[v] }

// excess returns the total weight by which parts are over their limits.
func (r *refiner) excess() int64 {
	var sum int64
	for p, load := range r.load {
		sum += max(0, load-r.limit[p])
	}
	return sum
}
