package cc

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// These are rules of thumb, whose effect the static cases of BenchmarkRMAT and BenchmarkGrid measure.
const (
	narrowFrontier = 32   // the smallest frontier whose lists are worth fetching ahead
	frontierGrain  = 512  // vertices in one share of a frontier
	wideFrontier   = 4096 // the smallest frontier that is worth goroutines
	stages         = 32   // runs of ids in a bottom-up pass
	stageGrain     = 32   // words of a bitmap in one share of a stage

	// A frontier is heavy if it has more than one arc for each heavyEdgeShare edges of the graph.
	heavyEdgeShare = 10
	// The neighbours of the first root surge if they have more than one arc for each surgeShare ids.
	surgeShare = 32
	// No frontier is heavy below leastHeavy vertices, or one id in heavyVertexShare.
	leastHeavy, heavyVertexShare = 64, 256
)

// sweep gives every vertex a depth, such that all but the root of a component have a neighbour of less depth.
type sweep struct {
	*Components
	depth   []uint32
	seen    bitmap
	written bitmap // the vertices whose records are complete, having been found bottom-up
	queue   []graph.Vertex
	found   [][]graph.Vertex // each thread's part of the next frontier
}

// from searches the component of root, whose tag is t. The members that it returns hold until the next call.
func (s *sweep) from(root graph.Vertex, t tag) []graph.Vertex {
	s.seen.set(root)
	s.queue = append(s.queue[:0], root)
	for start, depth := 0, uint32(1); start < len(s.queue); depth++ {
		frontier := s.queue[start:]
		start = len(s.queue)
		switch {
		case len(frontier) < narrowFrontier:
			start, depth = s.narrow(start-len(frontier), depth)
		case s.heavy(frontier) || t == hubTag && depth == 2 && s.surges(frontier):
			// A vertex with one link is a deletion away from a search, so it waits for a
			// second pass, when more of its neighbours have been seen.
			depth = s.bottomUp(depth, t, min(2, s.stride-headerWords))
			start = len(s.queue)
			depth = s.bottomUp(depth+1, t, 1)
		case s.threads > 1 && len(frontier) >= wideFrontier:
			s.topDownParallel(frontier, depth)
		default:
			s.topDown(frontier, depth)
		}
	}
	return s.queue
}

// heavy reports whether the frontier has a fixed share of all arcs, or outnumbers the
// unseen ids. Either can happen only so often, which bounds the bottom-up passes in a build.
func (s *sweep) heavy(frontier []graph.Vertex) bool {
	if len(frontier) < max(leastHeavy, len(s.depth)/heavyVertexShare) {
		return false
	}
	return len(frontier) > len(s.depth)-len(s.queue) || s.exceeds(frontier, s.g.NumEdges()/heavyEdgeShare)
}

// surges reports whether the neighbours of a hub have so many arcs that the stages of a bottom-up pass would
// soon multiply them. Going top-down once more would find vertices of high degree, whose links are costly to pick.
func (s *sweep) surges(frontier []graph.Vertex) bool {
	return s.exceeds(frontier, len(s.depth)/surgeShare)
}

// exceeds reports whether the frontier has more than so many arcs.
func (s *sweep) exceeds(frontier []graph.Vertex, arcs int) bool {
	for _, v := range frontier {
		ends, _ := s.g.Out(v)
		if arcs -= len(ends); arcs < 0 {
			return true
		}
	}
	return false
}

// narrow goes top-down from the frontier at start in the queue for as long as the frontiers are narrow, with no
// cost for each one. It returns the start of the next frontier, and its depth.
func (s *sweep) narrow(start int, depth uint32) (int, uint32) {
	g, seen, depths, queue := s.g, s.seen, s.depth, s.queue
	for end := len(queue); ; end, depth = len(queue), depth+1 {
		for ; start < end; start++ {
			ends, _ := g.Out(queue[start])
			for _, w := range ends {
				if !seen.has(w) {
					seen.set(w)
					depths[w] = depth
					queue = append(queue, w)
				}
			}
		}
		if found := len(queue) - end; found == 0 || found >= narrowFrontier {
			s.queue = queue
			return end, depth
		}
	}
}

func (s *sweep) topDown(frontier []graph.Vertex, depth uint32) {
	// Fetching a block of adjacency lists ahead of their use overlaps the cache misses.
	var lists [32][]graph.Vertex
	seen, depths, queue := s.seen, s.depth, s.queue
	for len(frontier) > 0 {
		n := min(len(frontier), len(lists))
		for i, v := range frontier[:n] {
			lists[i], _ = s.g.Out(v)
		}
		for _, ends := range lists[:n] {
			for _, w := range ends {
				if !seen.has(w) {
					seen.set(w)
					depths[w] = depth
					queue = append(queue, w)
				}
			}
		}
		frontier = frontier[n:]
	}
	s.queue = queue
}

func (s *sweep) topDownParallel(frontier []graph.Vertex, depth uint32) {
	shared.For(s.threads, len(frontier), frontierGrain, func(thread, lo, hi int) {
		found := s.found[thread]
		for _, v := range frontier[lo:hi] {
			ends, _ := s.g.Out(v)
			for _, w := range ends {
				if s.seen.claim(w) {
					s.depth[w] = depth
					found = append(found, w)
				}
			}
		}
		s.found[thread] = found
	})
	for thread, found := range s.found {
		s.queue, s.found[thread] = append(s.queue, found...), found[:0]
	}
}

// bottomUp lets each unseen vertex look for seen ones, which become its links. It takes the ids in stages, each
// one deeper than the last, and returns the last depth. A stage sees all that the earlier ones found, so one
// pass reaches most of a graph of small diameter. It does not see its own finds, which depend on the threads.
// With least 1, only the vertices that it finds can have unseen neighbours afterwards.
func (s *sweep) bottomUp(depth uint32, t tag, least int) uint32 {
	words := (len(s.seen) + stages - 1) / stages
	fresh := make(bitmap, words)
	for first := 0; first < len(s.seen); first, depth = first+words, depth+1 {
		stage := fresh[:min(words, len(s.seen)-first)]
		shared.For(s.threads, len(stage), stageGrain, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				stage[i] = s.attach(first+i, depth, t, least)
			}
		})
		queue := s.queue
		for i, word := range stage {
			s.seen[first+i] |= word
			s.written[first+i] |= word
			for ; word != 0; word &= word - 1 {
				queue = append(queue, lowest(first+i, word))
			}
		}
		s.queue = queue
	}
	return depth - 1
}

// attach writes the records of the unseen vertices in one word of the bitmap that have at least so many seen
// neighbours, or no others, and returns their bits.
func (s *sweep) attach(word int, depth uint32, t tag, least int) (attached uint64) {
	unseen := s.seen.lacking(word, len(s.depth))
	g, seen, depths, records, stride := s.g, s.seen, s.depth, s.records, s.stride
	for ; unseen != 0; unseen &= unseen - 1 {
		v := lowest(word, unseen)
		ends, _ := g.Out(v)
		r := record(records[int(v)*stride:][:stride])
		if n := seen.filter(r.slots(), ends); n > 0 && n >= min(least, len(ends)) {
			r.truncate(n)
			r.setTag(t)
			r.setLevel(int64(depth) * levelGap)
			depths[v] = depth
			attached |= 1 << (v % 64)
		}
	}
	return attached
}
