package graph

import "slices"

// packed is the form in which New sorts its input. It holds the arcs of vertex v at
// start[v]:start[v+1] of ends and weights.
type packed struct {
	start   []int
	ends    []Vertex
	weights []float64
}

func (a *packed) of(v Vertex) ([]Vertex, []float64) {
	lo, hi := a.start[v], a.start[v+1]
	return a.ends[lo:hi:hi], a.weights[lo:hi:hi]
}

// allocate begins a counting sort. Given the degree of v in counts[v+1], it
// leaves there the place of v's first arc; once put has placed every arc, that
// entry has advanced to where v+1 starts.
func allocate(counts []int) *packed {
	total := 0
	for v, degree := range counts {
		counts[v] = total
		total += degree
	}
	return &packed{start: counts, ends: make([]Vertex, total), weights: make([]float64, total)}
}

func (a *packed) put(from, to Vertex, weight float64) {
	i := a.start[from+1]
	a.start[from+1]++
	a.ends[i], a.weights[i] = to, weight
}

// scatter groups the arcs by tail, and counts the self-loops that it leaves out.
func scatter(n int, directed bool, edges []Edge) (a *packed, loops int) {
	counts := make([]int, n+1)
	for _, e := range edges {
		if e.From == e.To {
			loops++
			continue
		}
		counts[e.From+1]++
		if !directed {
			counts[e.To+1]++
		}
	}
	a = allocate(counts)
	for _, e := range edges {
		if e.From == e.To {
			continue
		}
		a.put(e.From, e.To, e.Weight)
		if !directed {
			a.put(e.To, e.From, e.Weight)
		}
	}
	return a, loops
}

// simplify sorts each vertex's arcs by head and keeps the lightest to each head.
func (a *packed) simplify() {
	var keys []uint64 // head, then place: plain integers sort fastest
	var weights []float64
	kept, lo := 0, 0
	for v := 1; v < len(a.start); v++ {
		hi, first := a.start[v], kept
		keys, weights = keys[:0], append(weights[:0], a.weights[lo:hi]...)
		for i, end := range a.ends[lo:hi] {
			keys = append(keys, uint64(end)<<32|uint64(i))
		}
		slices.Sort(keys)
		for _, key := range keys {
			end, weight := Vertex(key>>32), weights[uint32(key)]
			if kept > first && a.ends[kept-1] == end {
				a.weights[kept-1] = min(a.weights[kept-1], weight)
				continue
			}
			a.ends[kept], a.weights[kept] = end, weight
			kept++
		}
		a.start[v], lo = kept, hi
	}
	a.ends, a.weights = a.ends[:kept], a.weights[:kept]
}

// transpose returns the reversed arcs, each vertex's sorted by their other end.
func (a *packed) transpose() *packed {
	counts := make([]int, len(a.start))
	for _, end := range a.ends {
		counts[end+1]++
	}
	t := allocate(counts)
	for v := range Vertex(len(a.start) - 1) {
		ends, weights := a.of(v)
		for i, end := range ends {
			t.put(end, v, weights[i])
		}
	}
	return t
}

// spread copies the arcs into segments, where they have room to change.
func (a *packed) spread() *adjacency {
	n := len(a.start) - 1
	spread := &adjacency{}
	spread.grow(n)
	for i := range spread.segments {
		s, first := &spread.segments[i], i*segmentSize
		count := min(segmentSize, n-first)
		s.ends, s.weights = a.ends[a.start[first]:], a.weights[a.start[first]:]
		for slot := range count {
			if ends, weights := a.of(Vertex(first + slot)); len(ends) > hubDegree {
				s.promote(slot, ends, weights)
			} else {
				s.spans[slot].degree = uint16(len(ends))
				s.arcs += len(ends)
			}
		}
		s.repack(0, func(slot int) int { return a.start[first+slot] - a.start[first] })
	}
	return spread
}
