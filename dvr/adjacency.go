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
type arcList struct{ adjacency.List }

// encode makes Arcs for tiles, unless it has them.
func (a *arcList) encode(metric *Metric) {
	if a.Arcs == nil {
		relax.Encode(&a.List, kernel.Lane(metric.LaneBits), 1, metric.Step)
		a.Weights = nil
	}
}

// listEnds makes Ends for floods, unless it has them.
func (a *arcList) listEnds() {
	if a.Ends == nil {
		a.Ends = huge.Make[uint32](len(a.Arcs), len(a.Arcs)+adjacency.Lookahead)
		for i, arc := range a.Arcs {
			a.Ends[i] = arc.Row
		}
	}
}

// clone copies the Arcs.
func (a *arcList) clone() *arcList {
	arcs := append(huge.Make[kernel.Arc](0, cap(a.Arcs)), a.Arcs...)
	return &arcList{adjacency.List{Spans: slices.Clone(a.Spans), Live: a.Live, Arcs: arcs}}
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
