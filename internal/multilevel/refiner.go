package multilevel

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/interrupt"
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
	links  []arc // for each vertex, the weight of its edges to each other part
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
	r.links, r.cut, r.round = r.links[:0], 0, 0
	for v := range l.size() {
		r.watch.Spend(l.degree(v))
		own, inside := parts[v], int32(0)
		r.load[own] += l.weight[v]
		r.states[v] = state{first: none}
		for _, a := range l.out(v) {
			if p := parts[a.to]; p == own {
				inside += a.weight
			} else {
				r.link(v, p, a.weight)
				r.cut += int64(a.weight)
			}
		}
		r.states[v].inside = inside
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
		room := min(r.degree(v), len(r.limit))
		s.first = len(r.links)
		r.links = slices.Grow(r.links, room)[:s.first+room]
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
