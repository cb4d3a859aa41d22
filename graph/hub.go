package graph

import "math/bits"

// hub holds the arcs of a vertex of high degree, with a hash index, so that
// finding, inserting and removing one take constant time, amortised.
type hub struct {
	ends    []Vertex
	weights []float64
	index   []uint32 // linear probing; a place in ends plus one, or 0 if empty
}

// newHub copies the arcs, leaving room for more.
func newHub(ends []Vertex, weights []float64) *hub {
	room := len(ends) + len(ends)/4
	h := &hub{
		ends:    append(make([]Vertex, 0, room), ends...),
		weights: append(make([]float64, 0, room), weights...),
		index:   make([]uint32, room+room/2),
	}
	for i, end := range ends {
		h.index[h.probe(end)] = uint32(i + 1)
	}
	return h
}

func (h *hub) home(end Vertex) int {
	const golden = 0x9e3779b97f4a7c15
	hash := uint64(end) * golden
	cell, _ := bits.Mul64((hash^hash>>32)*golden, uint64(len(h.index)))
	return int(cell)
}

func (h *hub) next(cell int) int {
	if cell+1 == len(h.index) {
		return 0
	}
	return cell + 1
}

// probe returns the cell of the index that holds end, or the empty one that would.
func (h *hub) probe(end Vertex) int {
	cell := h.home(end)
	for h.index[cell] != 0 && h.ends[h.index[cell]-1] != end {
		cell = h.next(cell)
	}
	return cell
}

func (h *hub) find(end Vertex) int { return int(h.index[h.probe(end)]) - 1 }

func (h *hub) insert(end Vertex, weight float64) {
	if len(h.ends) == cap(h.ends) {
		*h = *newHub(h.ends, h.weights)
	}
	h.ends, h.weights = append(h.ends, end), append(h.weights, weight)
	h.index[h.probe(end)] = uint32(len(h.ends))
}

func (h *hub) remove(end Vertex) {
	cell := h.probe(end)
	i, last := h.index[cell]-1, len(h.ends)-1
	h.index[h.probe(h.ends[last])] = i + 1
	h.ends[i], h.weights[i] = h.ends[last], h.weights[last]
	h.ends, h.weights = h.ends[:last], h.weights[:last]
	h.vacate(cell)
	if last < cap(h.ends)/2 {
		*h = *newHub(h.ends, h.weights)
	}
}

// vacate empties a cell, moving back the entries that had probed past it.
func (h *hub) vacate(gap int) {
	size := len(h.index)
	for cell := h.next(gap); h.index[cell] != 0; cell = h.next(cell) {
		home := h.home(h.ends[h.index[cell]-1])
		if (cell-home+size)%size >= (cell-gap+size)%size {
			h.index[gap], gap = h.index[cell], cell
		}
	}
	h.index[gap] = 0
}
