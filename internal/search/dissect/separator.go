package dissect

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
	"github.com/tidegraph/tidegraph/internal/base/multilevel"
)

const (
	// bandWidth is the most vertices that the band takes from a side, for each that the cut touches there.
	bandWidth = 8
	// Beyond those that the cut touches, the band leaves each side keptPercent of the graph.
	keptPercent = 30
)

// separator turns an edge cut into a smallest vertex separator within a band
// around the cut, by a maximum flow in which each vertex carries one unit. The
// band holds both ends of every cut edge, so the result is never larger than a
// minimum vertex cover of the cut. Its memory is reused from graph to graph.
type separator struct {
	watch  *interrupt.Watch
	member []int32    // the vertices of the band, which go by their index here
	index  []int32    // in member of each vertex; none outside the band
	band   network    // the edges within the band
	rim    [2][]int32 // the members that stand for the rest of each side
	isEnd  []bool     // the member is on the rim that flow runs to
	// from and to hold the members before and after each one on its path: none if it carries no flow, and terminal
	// at the ends.
	from, to []int32
	parent   []int32 // by gate: the one that the search came from; none if not reached
	root     []int32 // by gate: the member that the search began at
	served   []bool  // by member: the search that began here has found a path
	queue    []int32
	found    [2][]int32
}

// terminal stands for the rest of a side.
const terminal = -2

// Flow enters a member through one gate and leaves through another.
func entrance(member int32) int32 { return 2 * member }
func exit(member int32) int32     { return 2*member + 1 }

// find divides the connected graph g, by at least one vertex. Neither of the
// sides may be empty. It is valid until the next call.
func (s *separator) find(g *network, sides []multilevel.Part) division {
	outside := s.growBand(g, sides)
	n := int32(len(s.member))
	s.from, s.to = filled(s.from, n, none), filled(s.to, n, none)
	// The smallest separators nearest to either rim are compared for balance.
	var nearest [2]division
	for side := range 2 {
		s.isEnd = filled(s.isEnd, n, false)
		for _, m := range s.rim[1-side] {
			s.isEnd[m] = true
		}
		for s.augment(s.rim[side]) {
		}
		near := outside[side]
		s.found[side] = s.found[side][:0]
		for m, v := range s.member {
			if s.parent[exit(int32(m))] != none {
				near++
			} else if s.parent[entrance(int32(m))] != none {
				s.found[side] = append(s.found[side], v)
			}
		}
		nearest[side] = divide(g, s.found[side], near)
		s.from, s.to = s.to, s.from
	}
	return cheaper(nearest[0], nearest[1])
}

// growBand chooses the band breadth first from the cut, and returns how many vertices of each side it leaves out.
func (s *separator) growBand(g *network, sides []multilevel.Part) (outside [2]int) {
	s.member, s.index = s.member[:0], filled(s.index, g.size(), none)
	var touched, room [2]int
	kept := max(1, int(g.size())*keptPercent/100)
	take := func(v int32) {
		s.index[v] = int32(len(s.member))
		s.member = append(s.member, v)
		outside[sides[v]]--
	}
	for v := range g.size() {
		s.watch.Spend(g.degree(v))
		outside[sides[v]]++
		for _, u := range g.out(v) {
			if sides[u] != sides[v] {
				take(v)
				touched[sides[v]]++
				break
			}
		}
	}
	for side := range room {
		room[side] = min((bandWidth-1)*touched[side], outside[side]-kept)
		s.rim[side] = s.rim[side][:0]
	}
	s.band.reset(0, 0)
	for m := 0; m < len(s.member); m++ {
		v, onRim := s.member[m], false
		s.watch.Spend(g.degree(v))
		for _, u := range g.out(v) {
			if s.index[u] == none && room[sides[u]] > 0 {
				room[sides[u]]--
				take(u)
			}
			if s.index[u] == none {
				onRim = true
			} else {
				s.band.heads = append(s.band.heads, s.index[u])
			}
		}
		s.band.endVertex()
		if onRim {
			s.rim[sides[v]] = append(s.rim[sides[v]], int32(m))
		}
	}
	for side := range s.rim {
		s.widenRim(sides, multilevel.Part(side), kept-outside[side])
	}
	return outside
}

// widenRim adds members of a side to its rim until that has size of them. In a dense graph the cut touches nearly
// all vertices, and the smallest separator would otherwise chip off the few that it does not.
func (s *separator) widenRim(sides []multilevel.Part, side multilevel.Part, size int) {
	rim := s.rim[side]
	before := len(rim) // these are in ascending order
	for m := int32(len(s.member)) - 1; m >= 0 && len(rim) < size; m-- {
		if _, found := slices.BinarySearch(rim[:before], m); !found && sides[s.member[m]] == side {
			rim = append(rim, m)
		}
	}
	s.rim[side] = rim
}

// augment searches the residual graph from all sources at once, and adds a path
// of flow for each that reaches an end. The trees of the sources are disjoint,
// so the paths are too. If it finds none, parent tells which gates can be reached.
func (s *separator) augment(sources []int32) (grew bool) {
	n := int32(len(s.member))
	s.parent, s.root, s.served = filled(s.parent, 2*n, none), filled(s.root, 2*n, none), filled(s.served, n, false)
	queue, parent, root := s.queue[:0], s.parent, s.root
	for _, m := range sources {
		parent[entrance(m)], root[entrance(m)] = terminal, m
		queue = append(queue, entrance(m))
	}
	for i := 0; i < len(queue); i++ {
		gate := queue[i]
		m, source := gate/2, root[gate]
		if s.served[source] {
			continue
		}
		reach := func(next int32) {
			if parent[next] == none {
				parent[next], root[next] = gate, source
				queue = append(queue, next)
			}
		}
		switch {
		case gate == entrance(m) && s.from[m] == none:
			reach(exit(m))
		case gate == entrance(m):
			if s.from[m] != terminal {
				reach(exit(s.from[m]))
			}
		case s.isEnd[m]:
			s.push(gate)
			s.served[source], grew = true, true
		default:
			s.watch.Spend(s.band.degree(m))
			for _, u := range s.band.out(m) {
				reach(entrance(u))
			}
			reach(entrance(m))
		}
	}
	s.queue = queue
	return grew
}

// push adds one unit of flow along the way by which the search came to the exit of an end.
func (s *separator) push(gate int32) {
	s.to[gate/2] = terminal
	for ; s.parent[gate] != terminal; gate = s.parent[gate] {
		before := s.parent[gate]
		if before != exit(before/2) {
			continue // The steps on either side of this one set the new neighbours.
		}
		if m, tail := gate/2, before/2; m == tail {
			s.from[m], s.to[m] = none, none
		} else {
			s.from[m], s.to[tail] = tail, m
		}
	}
	s.from[gate/2] = terminal
}
