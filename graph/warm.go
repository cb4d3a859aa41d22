package graph

import (
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/prefetch"
)

// warmSteps is how far ahead a step's span is requested. Its arcs follow at half that distance.
const warmSteps = 24

// warm requests the memory that the steps after number i will need, so that it arrives while the steps before
// them are carried out. It must be called for each step in turn.
func (a *adjacency) warm(steps []step, i int) {
	if i == 0 {
		for ahead := range min(warmSteps, len(steps)) {
			a.warmSpan(steps[ahead].from)
		}
		for ahead := range min(warmSteps/2, len(steps)) {
			a.warmArcs(&steps[ahead])
		}
	}
	if i+warmSteps < len(steps) {
		a.warmSpan(steps[i+warmSteps].from)
	}
	if i+warmSteps/2 < len(steps) {
		a.warmArcs(&steps[i+warmSteps/2])
	}
}

func (a *adjacency) warmSpan(v Vertex) {
	s, slot := a.locate(v)
	own, next := unsafe.Pointer(&s.spans[slot]), unsafe.Pointer(&s.spans[slot+1])
	prefetch.Lines(own, next, own, next)
}

// warmArcs asks for the end of a vertex's arcs, where one comes or goes, and for as much of the rest as the step may read.
func (a *adjacency) warmArcs(st *step) {
	s, slot := a.locate(st.from)
	p := s.spans[slot]
	first, last := int(p.start), min(int(p.start)+int(p.degree), len(s.ends)-1)
	if first > last {
		return
	}
	if st.action == actionInsert {
		first = last
	}
	middle := (first + last) / 2
	prefetch.Lines(unsafe.Pointer(&s.ends[first]), unsafe.Pointer(&s.ends[middle]), unsafe.Pointer(&s.ends[last]), unsafe.Pointer(&s.weights[last]))
	if st.action == actionDelete {
		at := func(quarter int) unsafe.Pointer { return unsafe.Pointer(&s.weights[first+(last-first)*quarter/4]) }
		prefetch.Lines(at(0), at(1), at(2), at(3))
	}
}
