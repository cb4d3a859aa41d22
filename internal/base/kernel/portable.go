package kernel

import (
	"math"
	"slices"
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// Portable returns the operations in plain Go.
func Portable(lane Lane) Set {
	switch lane {
	case Lane8:
		return portable[uint8]{lane, math.MaxUint8}.set()
	case Lane16:
		return portable[uint16]{lane, math.MaxUint16}.set()
	case Lane32:
		return portable[uint32]{lane, infinity32}.set()
	}
	return portable[float64]{lane, math.Inf(1)}.set()
}

type portable[T Number] struct {
	lane     Lane
	infinity T
}

func (p portable[T]) set() Set {
	set := Set{
		Push: p.push, Probe: p.probe, Scan: p.scan, Dependents: p.dependents,
		Vouch: p.vouch, Raise: p.raise, Least: p.least, Fold: p.foldIntegers,
	}
	if p.lane == Lane64 {
		set.Fold = foldFloats
	}
	return set
}

func weight[T Number](arc *Arc) T { return *(*T)(unsafe.Pointer(&arc.Weight)) }

// add saturates: a sum below one of its terms has wrapped around.
func (p portable[T]) add(d, w T) T {
	if sum := d + w; sum >= d {
		return sum
	}
	return p.infinity
}

func (p portable[T]) lower(to, from *Row, w T) (changed bool) {
	target := Lanes[T](to)
	for i, d := range Lanes[T](from) {
		if sum := p.add(d, w); sum < target[i] {
			target[i], changed = sum, true
		}
	}
	return changed
}

func (p portable[T]) push(rows []Row, from *Row, arcs []Arc, out []uint32) int {
	n := 0
	for i := range arcs {
		if p.lower(&rows[arcs[i].Row], from, weight[T](&arcs[i])) {
			out[n] = uint32(i)
			n++
		}
	}
	return n
}

func (p portable[T]) probe(rows []Row, from *Row, arcs []Arc, out []uint32) int {
	n := 0
	for i := range arcs {
		if trial := rows[arcs[i].Row]; p.lower(&trial, from, weight[T](&arcs[i])) {
			out[n] = uint32(i)
			n++
		}
	}
	return n
}

func (p portable[T]) scan(rows []Row, spans []Span, arcs []Arc, todo, lowered []uint64, changed []Pairs) {
	for row := range spans {
		if todo[row/64]>>(row%64)&1 == 0 {
			continue
		}
		before, s := rows[row], spans[row]
		for i := s.Start; i < s.Start+s.Count; i++ {
			p.lower(&rows[row], &rows[arcs[i].Row], weight[T](&arcs[i]))
		}
		if rows[row] != before {
			lowered[row/64] |= 1 << (row % 64)
			changed[row] |= differing(&before, &rows[row])
		}
	}
}

func (p portable[T]) dependents(rows []Row, from *Row, arcs []Arc, out []Suspect) int {
	n := 0
	for a := range arcs {
		var mask Mask
		w, source := weight[T](&arcs[a]), Lanes[T](from)
		for i, d := range Lanes[T](&rows[arcs[a].Row]) {
			if d != p.infinity && p.add(source[i], w) <= d {
				lane := p.lane.Mask(i)
				mask = Mask{mask[0] | lane[0], mask[1] | lane[1]}
			}
		}
		if mask != (Mask{}) {
			out[n] = Suspect{Lanes: mask, Row: arcs[a].Row}
			n++
		}
	}
	return n
}

func (p portable[T]) vouch(rows []Row, row *Row, arcs []Arc, mask *Mask) int {
	for a := range arcs {
		w, next := weight[T](&arcs[a]), Lanes[T](&rows[arcs[a].Row])
		for i, d := range Lanes[T](row) {
			if next[i] < d && p.add(next[i], w) <= d {
				lane := p.lane.Mask(i)
				*mask = Mask{mask[0] &^ lane[0], mask[1] &^ lane[1]}
			}
		}
		if *mask == (Mask{}) {
			return a + 1
		}
	}
	return len(arcs)
}

func (p portable[T]) raise(rows []Row, longest *Row) {
	most := Lanes[T](longest)
	for r := range rows {
		for i, d := range Lanes[T](&rows[r]) {
			if d != p.infinity && d > most[i] {
				most[i] = d
			}
		}
	}
}

func (p portable[T]) least(row *Row) float64 { return float64(slices.Min(Lanes[T](row))) }

// splitter rounds a number up to 1 to a multiple of 2⁻⁴² when added and taken away.
// For the reciprocal of an integer lane, both that multiple and the remainder are
// short enough that a row of them adds up without rounding.
const splitter = 1536.0

func (p portable[T]) foldIntegers(row *Row, out *Tally) {
	*out = Tally{Moments: out.Moments}
	for _, lane := range Lanes[T](row) {
		if lane == p.infinity {
			continue
		}
		d := float64(lane)
		out.Reached++
		out.Farness[0] += d
		out.Longest = max(out.Longest, d)
		if d > 0 {
			coarse := float64(1/d+splitter) - splitter
			out.Harmonic[0] += coarse
			out.Harmonic[1] += 1/d - coarse
		}
	}
}

func foldFloats(row *Row, out *Tally) {
	*out = Tally{Moments: out.Moments}
	for _, d := range Lanes[float64](row) {
		if math.IsInf(d, 1) {
			continue
		}
		out.Reached++
		out.Longest = max(out.Longest, d)
		tally.AddExactly(&out.Farness, d, 0)
		if d > 0 {
			tally.AddExactly(&out.Harmonic, 1/d, 0)
		}
	}
}
