package sssp

import (
	"math"
	"unsafe"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/prefetch"
)

const (
	// groupSize is how many vertices have their arcs looked up together; at most 64.
	groupSize = 64
	// While a member of a group is worked on, memory is asked for the arcs of the member arcsAhead
	// places on, and for what is known of the ends of the arcs of the member endsAhead places on.
	arcsAhead, endsAhead = 8, 2
	// Only so many arcs of a vertex are asked for. The processor foresees the rest of a long list.
	mostAhead = 64
	// Looking ahead costs more than it saves for a group whose mean degree is below aheadDegree.
	aheadDegree = 5
)

// adjacent is a vertex with its arcs in one direction.
type adjacent struct {
	offer
	parent graph.Vertex
	// first is set if no other scan of the vertex came before this one in the relaxation.
	first   bool
	ends    []graph.Vertex
	weights []float64
}

// table is where an array lies that has an entry of size bytes for each vertex.
type table struct {
	base unsafe.Pointer
	size uintptr
}

func tableOf[T any](entries []T) table {
	return table{unsafe.Pointer(unsafe.SliceData(entries)), unsafe.Sizeof(entries[0])}
}

// ask starts to load the entries of some vertices.
func (t table) ask(vertices []graph.Vertex) {
	if len(vertices) > 0 {
		prefetch.Entries(t.base, t.size, (*uint32)(unsafe.SliceData(vertices)), len(vertices))
	}
}

// claim is ask for entries that are likely to be written.
func (t table) claim(vertices []graph.Vertex) {
	if len(vertices) > 0 {
		prefetch.EntriesToWrite(t.base, t.size, (*uint32)(unsafe.SliceData(vertices)), len(vertices))
	}
}

// fetch returns the arcs of the first vertices, as many as make a group.
func (own *thread) fetch(vertices []graph.Vertex, arcsOf func(graph.Vertex) ([]graph.Vertex, []float64)) []adjacent {
	group := own.group[:min(len(vertices), groupSize)]
	for i := range group {
		a := &group[i]
		a.vertex = vertices[i]
		a.ends, a.weights = arcsOf(a.vertex)
	}
	return group
}

// prepare starts to load the arcs of a group that has few, or else reports that it should look ahead.
func (own *thread) prepare(group []adjacent) (ahead bool) {
	if len(group) < 2 {
		return false
	}
	arcs := 0
	for i := range group {
		arcs += len(group[i].ends)
	}
	if arcs >= aheadDegree*len(group) {
		return true
	}
	// These loads do not depend on one another, so their cache misses overlap, as those of the real work cannot.
	var sum uint64
	for i := range group {
		if a := &group[i]; len(a.ends) > 0 {
			sum += uint64(a.ends[0]) + math.Float64bits(a.weights[0])
		}
	}
	own.warmth += sum
	return false
}

// lookAhead is called before the work on each member of a group, so that the waits for later members overlap that work.
func lookAhead(group []adjacent, member int, entries table) {
	first := member + arcsAhead
	if member == 0 {
		first = 1
	}
	for i := first; i <= member+arcsAhead && i < len(group); i++ {
		a := &group[i]
		prefetch.Arcs((*uint32)(unsafe.SliceData(a.ends)), unsafe.SliceData(a.weights), min(len(a.ends), mostAhead))
	}
	if i := member + endsAhead; i < len(group) {
		entries.ask(group[i].ends[:min(len(group[i].ends), mostAhead)])
	}
}
