package lanes

import (
	"math"
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

type number interface{ uint32 | float64 }

type portable[T number] struct {
	infinity T
	blank    *Row
	add      func(row *Row, tally *Tally) (longest float64)
}

// portableSets returns the operations in plain Go.
func portableSets() (whole, float Set) {
	return portable[uint32]{Infinity, new(Row), addWhole}.set(), portable[float64]{math.Inf(1), new(Row), addFloats}.set()
}

func lanesOf[T number](row *Row) []T {
	var lane T
	return unsafe.Slice((*T)(unsafe.Pointer(row)), unsafe.Sizeof(*row)/unsafe.Sizeof(lane))
}

func (p portable[T]) set() Set {
	blank := lanesOf[T](p.blank)
	for i := range blank {
		blank[i] = p.infinity
	}
	return Set{Lanes: len(blank), Blank: p.blank, Descend: p.descend, Fold: p.fold, Measure: p.measure, Transpose: p.transpose}
}

// pull computes the row of a node in the path.
func (p portable[T]) pull(slope *Slope, seed *Row, node Node) *Row {
	row := &slope.Path[node.Depth]
	*row = *seed
	to := lanesOf[T](row)
	for a := node.Start; a < node.Start+node.Count; a++ {
		length := T(slope.Arcs[a].Units)
		if len(to) == FloatLanes {
			length = T(slope.Lengths[a])
		}
		for i, d := range lanesOf[T](&slope.Path[slope.Arcs[a].Depth]) {
			to[i] = min(to[i], d+length)
		}
	}
	return row
}

func (p portable[T]) descend(slope *Slope, seed *Row, nodes []Node, out []Row) float64 {
	var longest T
	for i, node := range nodes {
		out[i], seed = *p.pull(slope, seed, node), p.blank
		for _, d := range lanesOf[T](&out[i]) {
			if d > longest && d != p.infinity {
				longest = d
			}
		}
	}
	return float64(longest)
}

func (p portable[T]) fold(rows []Row, tallies []Tally) {
	for i := range rows {
		p.add(&rows[i], &tallies[i])
	}
}

func (p portable[T]) measure(slope *Slope, seed *Row, nodes []Node, tallies []Tally) (longest float64) {
	for i, node := range nodes {
		longest, seed = max(longest, p.add(p.pull(slope, seed, node), &tallies[i])), p.blank
	}
	return longest
}

func (portable[T]) transpose(rows, out []Row) {
	for j := range rows {
		for i, d := range lanesOf[T](&rows[j]) {
			lanesOf[T](&out[i])[j] = d
		}
	}
}

// splitter rounds a number up to 1 to a multiple of 2⁻⁴² when added and taken away. For the reciprocal
// of a whole lane, both that multiple and the remainder are short enough that a row of them adds up without rounding.
const splitter = 1536.0

func addWhole(row *Row, tally *Tally) float64 {
	var farness, coarse, fine, squares float64
	var longest uint32
	for _, lane := range row.Whole() {
		if lane == Infinity {
			continue
		}
		if tally.Reached++; lane > 0 {
			d := float64(lane)
			rounded := float64(1/d+splitter) - splitter
			farness, squares, longest = farness+d, squares+d*d, max(longest, lane)
			coarse, fine = coarse+rounded, fine+(1/d-rounded)
		}
	}
	tally.include(Farness, [2]float64{farness, 0})
	tally.include(Harmonic, [2]float64{coarse, fine})
	tally.Squares, tally.Longest = tally.Squares+squares, max(tally.Longest, float64(longest))
	return float64(longest)
}

func addFloats(row *Row, tally *Tally) (longest float64) {
	var farness, harmonic [2]float64
	for _, d := range row {
		if math.IsInf(d, 1) {
			continue
		}
		if tally.Reached++; d > 0 {
			kernel.Accumulate(&farness, d)
			kernel.Accumulate(&harmonic, 1/d)
			tally.Squares, longest = tally.Squares+d*d, max(longest, d)
		}
	}
	tally.include(Farness, farness)
	tally.include(Harmonic, harmonic)
	tally.Longest = max(tally.Longest, longest)
	return longest
}

// include adds a number in two parts to one of the sums.
func (t *Tally) include(sum int, parts [2]float64) {
	total := [2]float64{t.High[sum], t.Low[sum] + parts[1]}
	kernel.Accumulate(&total, parts[0])
	t.High[sum], t.Low[sum] = total[0], total[1]
}
