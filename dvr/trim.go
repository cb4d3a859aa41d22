package dvr

import (
	"math"
	"math/bits"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/relax"
)

// trimmer is the working memory of Trim. Its rows live here because kernels are
// called through variables, which would move a local one to the heap.
type trimmer struct {
	open  []kernel.Mask // by row: the lanes in doubt; all zero between uses
	queue []uint32      // the rows with open lanes
	found []kernel.Suspect

	row, received kernel.Row
	lanes         kernel.Mask
	index         [1]uint32
}

// Trim makes infinite each entry of a tile that has lost its support, and then looks at
// those that rested on it. It stops early, with suspects left, once its work passes limit.
//
// A suspect stays only if a strictly smaller entry supports it. Over an arc of zero
// weight, or one too light to change a sum, entries could otherwise support each other
// after their path is gone. What is trimmed without need comes back in Relax.
func (t *Table) Trim(id, thread int, limit Work) Work {
	s := t.begin(id, thread)
	tile, m := s.tile, &s.trimmer
	if len(m.open) < t.index.room {
		m.open = make([]kernel.Mask, t.index.room)
	}
	m.doubt(tile.suspects)
	tile.suspects = nil
	for head := 0; head < len(m.queue); head++ {
		row := m.queue[head]
		m.lanes, m.open[row] = m.open[row], kernel.Mask{}
		if s.work > limit {
			tile.suspects = append(tile.suspects, kernel.Suspect{Lanes: m.lanes, Row: row})
		} else if s.unsupported(row) {
			s.cut(row)
			m.doubt(s.dependents(row))
		}
	}
	m.queue = m.queue[:0]
	return s.work
}

// Trimmed reports whether Trim and the exchange after it would do nothing to a tile.
func (t *Table) Trimmed(id int) bool {
	tile := t.tiles[id]
	return len(tile.suspects) == 0 && !tile.unsent.Meets(t.index.exported)
}

func (m *trimmer) doubt(suspects []kernel.Suspect) {
	for _, suspect := range suspects {
		open := &m.open[suspect.Row]
		if *open == (kernel.Mask{}) {
			m.queue = append(m.queue, suspect.Row)
		}
		open[0] |= suspect.Lanes[0]
		open[1] |= suspect.Lanes[1]
	}
}

// unsupported narrows trimmer.lanes to the entries of a row that must go, and reports whether there are any.
func (s *scratch) unsupported(row uint32) bool {
	t, lanes := s.table, &s.trimmer.lanes
	if lane := int(t.index.column[row]) - s.id*t.lane.Count(); lane >= 0 && lane < t.lane.Count() {
		self := t.lane.Mask(lane)
		*lanes = kernel.Mask{lanes[0] &^ self[0], lanes[1] &^ self[1]}
	}
	s.work += Work(t.ops.Vouch(s.tile.rows, &s.tile.rows[row], t.index.out.ArcsOf(row), lanes) + relax.VisitWork)
	return *lanes != kernel.Mask{}
}

// cut moves the entries in trimmer.lanes from an own row to trimmer.row.
func (s *scratch) cut(row uint32) {
	s.willChange(row)
	infinite, entries, lost := &s.table.infinite, &s.tile.rows[row], &s.trimmer.row
	*lost = *infinite
	for half, mask := range s.trimmer.lanes {
		for mask != 0 {
			shift := bits.TrailingZeros64(mask) &^ 7
			w, gone := half*8+shift/8, kernel.ByteMasks[uint8(mask>>shift)]
			moved := (entries[w] ^ infinite[w]) & gone
			entries[w] ^= moved
			lost[w] ^= moved
			mask &^= math.MaxUint8 << shift
		}
	}
	s.tile.unsent.Add(row)
	s.tile.reseed.Add(row)
}

// dependents returns the entries that may have rested on trimmer.row, which a row has lost.
func (s *scratch) dependents(row uint32) []kernel.Suspect {
	t, m := s.table, &s.trimmer
	arcs := t.index.in.ArcsOf(row)
	if len(m.found) < len(arcs) {
		m.found = make([]kernel.Suspect, 2*len(arcs))
	}
	s.work += Work(len(arcs) + relax.VisitWork)
	return m.found[:t.ops.Dependents(s.tile.rows, &m.row, arcs, m.found)]
}

// trimGhost stores trimmer.received, which arrived while trimming. Its lanes have become infinite,
// or have their first values if the ghost is new.
func (s *scratch) trimGhost(row uint32) {
	t, m, ghost := s.table, &s.trimmer, &s.tile.rows[row]
	m.row = t.infinite
	perWord := t.lane.Count() / len(ghost)
	for w := range ghost {
		for i := w * perWord; ghost[w] != m.received[w] && i < (w+1)*perWord; i++ {
			if was, is := t.lane.Get(ghost, i), t.lane.Get(&m.received, i); is > was {
				t.lane.Set(&m.row, i, was)
			} else if is < was {
				s.tile.dirty.Add(row)
			}
		}
	}
	*ghost = m.received
	s.tile.suspects = append(s.tile.suspects, s.dependents(row)...)
}
