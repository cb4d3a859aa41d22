package lanes

import (
	"math"
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/tally"
)

type number interface{ uint32 | float64 }

type portable[T number] struct {
	infinity T
	blank    *Row
	lane     kernel.Lane
	foldHalf func(*kernel.Row, *tally.Tally)
}

// portableSets returns the operations in plain Go.
func portableSets() (whole, float Set) {
	whole = portable[uint32]{Infinity, new(Row), kernel.Lane32, kernel.Portable(kernel.Lane32).Fold}.set()
	float = portable[float64]{math.Inf(1), new(Row), kernel.Lane64, kernel.Portable(kernel.Lane64).Fold}.set()
	return whole, float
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
	half := new(tally.Tally)
	for i := range rows {
		p.add(&rows[i], &tallies[i], half)
	}
}

func (p portable[T]) measure(slope *Slope, seed *Row, nodes []Node, tallies []Tally) (longest float64) {
	half := new(tally.Tally)
	for i, node := range nodes {
		longest = max(longest, p.add(p.pull(slope, seed, node), &tallies[i], half))
		seed = p.blank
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

// add includes a row, which is two of package kernel, in a tally. It overwrites half, and returns the longest finite lane.
func (p portable[T]) add(row *Row, t *Tally, half *tally.Tally) (longest float64) {
	var sum tally.Tally
	t.Unpack(true, &sum)
	halves := (*[2]kernel.Row)(unsafe.Pointer(row))
	for i := range halves {
		p.foldHalf(&halves[i], half)
		half.Moments[tally.Squares] = p.lane.Squares(&halves[i])
		sum.Add(half)
		longest = max(longest, half.Longest)
	}
	*t = Tally{
		High:    [2]float64{Farness: sum.Farness[0], Harmonic: sum.Harmonic[0]},
		Low:     [2]float64{Farness: sum.Farness[1], Harmonic: sum.Harmonic[1]},
		Squares: sum.Moments[tally.Squares], Longest: sum.Longest, Reached: sum.Reached,
	}
	return longest
}
