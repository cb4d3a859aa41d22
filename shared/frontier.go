package shared

import "sync/atomic"

// Frontier collects the vertices for the next round of a parallel loop: threads
// mark them, and after the loop's barrier Advance lists each once. A round costs
// what it marks, however many vertices there are.
type Frontier struct {
	marked  []uint32 // a bit for each vertex
	threads []marks
	current []uint32
}

// marks lists the vertices that one thread was the first to mark.
type marks struct {
	vertices []uint32
	_        [104]byte // keeps threads off each other's cache lines
}

// NewFrontier returns a frontier for threads numbered from 0, as For numbers them.
// It has room for no vertex until Grow.
func NewFrontier(threads int) *Frontier {
	return &Frontier{threads: make([]marks, max(1, threads))}
}

// Grow makes room for the vertices below n, and keeps the marks. It must run alone.
func (f *Frontier) Grow(n int) {
	if missing := (n+31)/32 - len(f.marked); missing > 0 {
		f.marked = append(f.marked, make([]uint32, missing)...)
	}
}

// Mark puts v in the next round, and reports whether this call was the first to.
// Goroutines may call it at once if their thread numbers differ.
func (f *Frontier) Mark(thread int, v uint32) bool {
	word, bit := &f.marked[v/32], uint32(1)<<(v%32)
	for {
		old := atomic.LoadUint32(word)
		if old&bit != 0 {
			return false
		}
		if atomic.CompareAndSwapUint32(word, old, old|bit) {
			own := &f.threads[thread]
			own.vertices = append(own.vertices, v)
			return true
		}
	}
}

// Advance returns the marked vertices, in no promised order, and unmarks them. It
// must run alone. The caller may reorder the slice, which holds until the next Advance.
func (f *Frontier) Advance() []uint32 {
	first := &f.threads[0]
	f.current, first.vertices = first.vertices, f.current[:0]
	for i := 1; i < len(f.threads); i++ {
		other := &f.threads[i]
		f.current, other.vertices = append(f.current, other.vertices...), other.vertices[:0]
	}
	for _, v := range f.current {
		f.marked[v/32] = 0
	}
	return f.current
}
