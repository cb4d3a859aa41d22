package dvr

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/relax"
)

// arcList is one direction of the subgraph's arcs. Its Weights are in units. A batch changes its Arcs in place,
// since no search needs the graph as it was.
type arcList struct {
	adjacency.List
	// packed is what floods read once the list has lost its Ends. It is nil until one needs it.
	packed *adjacency.List
}

// encode makes Arcs for tiles, unless it has them.
func (a *arcList) encode(metric *Metric) {
	if a.Arcs == nil {
		relax.Encode(&a.List, kernel.Lane(metric.LaneBits), 1, metric.Step)
		a.Weights = nil
	}
}

// forFloods returns the arcs in the order of the rows, without the gaps that batches leave. Those would slow a flood by a third.
func (a *arcList) forFloods() *adjacency.List {
	if a.Ends != nil {
		return &a.List
	}
	if a.packed != nil {
		return a.packed
	}
	degrees := make([]uint32, len(a.Spans))
	for row, span := range a.Spans {
		degrees[row] = span.Count
	}
	a.packed = new(adjacency.Packed(nil, degrees))
	for row := range uint32(len(a.Spans)) {
		ends := a.packed.EndsOf(row)
		for i, arc := range a.ArcsOf(row) {
			ends[i] = arc.Row
		}
	}
	return a.packed
}

// clone copies the Arcs.
func (a *arcList) clone() *arcList {
	arcs := append(huge.Make[kernel.Arc](0, cap(a.Arcs)), a.Arcs...)
	return &arcList{List: adjacency.List{Spans: slices.Clone(a.Spans), Live: a.Live, Arcs: arcs}}
}

// add gives a row one more arc. A full row moves and leaves its old place
// unused, but doubles its room, so the waste stays below what the row once needed.
func (a *arcList) add(row uint32, arc kernel.Arc) {
	s := &a.Spans[row]
	if s.Count == s.Room {
		start, room := len(a.Arcs), max(2*int(s.Room), 1)
		a.Arcs = slices.Grow(a.Arcs, room+adjacency.Lookahead)[:start+room]
		copy(a.Arcs[start:], a.ArcsOf(row))
		s.Start, s.Room = uint32(start), uint32(room)
	}
	a.Arcs[s.Start+s.Count] = arc
	s.Count++
	a.Live++
}

// remove deletes an arc of a row, and reports whether it was there.
func (a *arcList) remove(row uint32, arc kernel.Arc) bool {
	arcs := a.ArcsOf(row)
	i := slices.Index(arcs, arc)
	if i < 0 {
		return false
	}
	arcs[i] = arcs[len(arcs)-1]
	a.Spans[row].Count--
	a.Live--
	return true
}

// widen encodes the weights for the next wider lane.
func (a *arcList) widen(lane kernel.Lane) {
	for i := range a.Arcs {
		a.Arcs[i].Weight = (2 * lane).Encode(lane.Decode(a.Arcs[i].Weight))
	}
}
