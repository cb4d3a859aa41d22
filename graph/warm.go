package graph

import (
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/prefetch"
)

// Memory is requested for warmSteps steps at a time: their spans two such blocks ahead, and their arcs one.
const warmSteps, linesPerStep = 8, 6

// warm requests the memory that the steps after number i will need, so that it arrives while the steps before
// them are carried out. It must be called for each step in turn.
func (a *adjacency) warm(steps []step, i int) {
	if i%warmSteps != 0 {
		return
	}
	ahead := func(from, to int) []step {
		if i == 0 {
			from = 0
		}
		return steps[min(i+from*warmSteps, len(steps)):min(i+to*warmSteps, len(steps))]
	}
	var lines [linesPerStep * 2 * warmSteps]unsafe.Pointer
	wanted := lines[:0]
	for _, st := range ahead(2, 3) {
		s, slot := a.locate(st.from)
		wanted = append(wanted, unsafe.Pointer(&s.spans[slot]))
	}
	prefetch.Lines(wanted)
	wanted = wanted[:0]
	for _, st := range ahead(1, 2) {
		wanted = a.appendLines(wanted, st)
	}
	prefetch.Lines(wanted)
}

// appendLines lists the end of a vertex's arcs, where one comes or goes, and most of the rest that the step may read.
func (a *adjacency) appendLines(lines []unsafe.Pointer, st step) []unsafe.Pointer {
	s, slot := a.locate(st.from)
	p := s.spans[slot]
	first, last := int(p.start), min(int(p.start)+int(p.degree), len(s.ends)-1)
	if first > last {
		return lines
	}
	lines = append(lines, unsafe.Pointer(&s.ends[last]), unsafe.Pointer(&s.weights[last]))
	if st.action != actionInsert {
		lines = append(lines, unsafe.Pointer(&s.ends[first]), unsafe.Pointer(&s.ends[(first+last)/2]))
	}
	if st.action == actionDelete {
		lines = append(lines, unsafe.Pointer(&s.weights[first+(last-first)/8]), unsafe.Pointer(&s.weights[(first+last)/2]))
	}
	return lines
}
