// Package lanes has the kernels of package sweep. Each exists in portable Go and in vector
// instructions, with equal results but for the rounding that Tally describes.
package lanes

import (
	"math"
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/tally"
)

//go:generate env GOFLAGS=-tags=purego go run -C ../../../base/kernel/gen . -out ../../../search/sweep/lanes/avx2_amd64.s -stubs ../../../search/sweep/lanes/avx2_stubs_amd64.go -pkg lanes

// The lanes of a row, which is eight AVX2 registers. The assembly depends on these.
const (
	WholeLanes = 64
	FloatLanes = 32
	// Infinity is that of whole lanes. It leaves the top bit free, so that the sum of two lanes does not wrap.
	Infinity = math.MaxInt32
)

// Row is one vertex's distances to the roots of a sweep, as whole numbers or as floats.
type Row [FloatLanes]float64

// Whole returns the row as whole lanes.
func (r *Row) Whole() *[WholeLanes]uint32 { return (*[WholeLanes]uint32)(unsafe.Pointer(r)) }

// Node is a vertex as a sweep meets it. The assembly depends on its layout.
type Node struct {
	// Start and Count locate its arcs.
	Start, Count uint32
	Depth        uint32
}

// Arc leads to the ancestor at a depth. The assembly depends on its layout.
type Arc struct {
	Depth uint32
	// Units is the length for whole lanes, and at most Infinity.
	Units uint32
}

// Slope is what a sweep walks down.
type Slope struct {
	// Path has a row for each depth: those of the last node and of its ancestors.
	Path []Row
	Arcs []Arc
	// Lengths runs parallel to Arcs, and serves float lanes.
	Lengths []float64
}

// Tally sums the finite lanes of rows. It is a tally.Tally in the layout that the assembly needs to add both sums in one vector.
type Tally struct {
	// High and Low are the two parts of the sum of the lanes, and then of their reciprocals, without those of zero.
	// Their total has twice the digits of a float64. How it is split differs between kernels.
	High, Low [2]float64
	// Squares is rounded as it is added up, in an order that differs between kernels.
	Squares float64
	Longest float64
	Reached int64
}

// The indexes of Tally.High and Tally.Low.
const (
	Farness = iota
	Harmonic
)

// Unpack copies the sums to out, and the squares if asked to.
func (t *Tally) Unpack(squares bool, out *tally.Tally) {
	out.Farness[0], out.Farness[1] = t.High[Farness], t.Low[Farness]
	out.Harmonic[0], out.Harmonic[1] = t.High[Harmonic], t.Low[Harmonic]
	out.Longest = t.Longest
	out.Reached = t.Reached
	if squares {
		out.Moments[tally.Squares] = t.Squares
	}
}

// Set holds the operations for one kind of lane. Whole lanes saturate at Infinity.
// Nothing checks that nodes and arcs stay inside the slope, or that an output is as long as its input.
type Set struct {
	// Lanes is the number in a row, and Blank a row in which all are infinite.
	Lanes int
	Blank *Row
	// Descend makes each node's row the least, over its arcs, of the length plus the ancestor's row. The first
	// node's row is also at most seed. It puts each row in the path and in out, and returns the longest finite lane.
	Descend func(slope *Slope, seed *Row, nodes []Node, out []Row) float64
	// Fold adds each row to its tally.
	Fold func(rows []Row, tallies []Tally)
	// Measure is Descend and Fold in one, so that the divisions of one node overlap the arcs of the next.
	Measure func(slope *Slope, seed *Row, nodes []Node, tallies []Tally) float64
	// Transpose makes lane j of out[i] lane i of rows[j]. Both have as many rows as a row has lanes.
	Transpose func(rows, out []Row)
}

var whole, float = fastest()

// For returns the fastest operations that this processor has, for float lanes or whole ones.
func For(floats bool) *Set {
	if floats {
		return &float
	}
	return &whole
}
