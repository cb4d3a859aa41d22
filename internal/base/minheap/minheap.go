// Package minheap is the queue of Dijkstra's algorithm. It is written out because container/heap allocates for every element.
package minheap

// Entry is a vertex, or its row, at some distance.
type Entry struct {
	Vertex   uint32
	Distance float64
}

// Heap has the nearest entry first.
type Heap []Entry

// Push adds an entry.
func (h *Heap) Push(e Entry) {
	*h = append(*h, e)
	h.raise(len(*h)-1, e)
}

// raise puts an entry in the hole at some place, or above it.
func (h Heap) raise(at int, e Entry) {
	for ; at > 0 && e.Distance < h[(at-1)/2].Distance; at = (at - 1) / 2 {
		h[at] = h[(at-1)/2]
	}
	h[at] = e
}

// Pop takes out the nearest entry. The hole sinks all the way, since the last entry nearly always belongs at the bottom.
func (h *Heap) Pop() Entry {
	entries := *h
	top, last, hole := entries[0], len(entries)-1, 0
	for child := 1; child < last; child = 2*hole + 1 {
		step := 0
		if entries[child+1].Distance < entries[child].Distance {
			step = 1
		}
		entries[hole] = entries[child+step]
		hole = child + step
	}
	entries.raise(hole, entries[last])
	*h = entries[:last]
	return top
}
