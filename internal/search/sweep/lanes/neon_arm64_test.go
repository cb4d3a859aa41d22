//go:build !purego

package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// neonTrial draws the inputs for one kind of lane.
type neonTrial struct {
	*rand.Rand
	portable *Set
}

// distance favours ties, zeros and values at the brink of saturation.
func (n neonTrial) distance() float64 {
	switch kind := n.IntN(4); {
	case kind == 0:
		return float64(n.IntN(3))
	case kind == 1:
		return float64(Infinity - 1 - n.IntN(3))
	case n.portable.Lanes == FloatLanes:
		return math.Ldexp(n.Float64(), n.IntN(40)-20)
	}
	return float64(n.IntN(1 << n.IntN(31)))
}

func (n neonTrial) rows(count int) []Row {
	rows := slices.Repeat([]Row{*n.portable.Blank}, count)
	for r := range rows {
		share := []float64{0, 0.05, 0.5, 1}[n.IntN(4)]
		for i := range n.portable.Lanes {
			switch {
			case n.Float64() >= share:
			case n.portable.Lanes == FloatLanes:
				rows[r][i] = n.distance()
			default:
				rows[r].Whole()[i] = uint32(n.distance())
			}
		}
	}
	return rows
}

// run returns all that the operations of a set make of random inputs.
func (n neonTrial) run(set *Set) (rows []Row, tallies []Tally, longest [2]float64) {
	const height = 6
	slope, nodes := Slope{Path: n.rows(height)}, make([]Node, n.IntN(8))
	for i := range nodes {
		depth := 1 + n.Uint32N(height-1)
		nodes[i] = Node{Start: uint32(len(slope.Arcs)), Count: n.Uint32N(4), Depth: depth}
		for range nodes[i].Count {
			length := n.distance()
			slope.Arcs, slope.Lengths = append(slope.Arcs, Arc{Depth: n.Uint32N(depth), Units: uint32(length)}), append(slope.Lengths, length)
		}
	}
	twin, seed := slope, &n.rows(1)[0]
	twin.Path = slices.Clone(slope.Path)
	out, turned, tallies := make([]Row, len(nodes)), make([]Row, set.Lanes), make([]Tally, len(nodes))
	longest = [2]float64{set.Descend(&slope, seed, nodes, out), set.Measure(&twin, seed, nodes, tallies)}
	set.Fold(n.rows(len(nodes)), tallies)
	set.Transpose(n.rows(set.Lanes), turned)
	return slices.Concat(out, turned, slope.Path, twin.Path), tallies, longest
}

func TestNEONEqualsPortable(t *testing.T) {
	sameRow := func(a, b Row) bool { return *a.Whole() == *b.Whole() }
	sameTally := func(a, b Tally) bool {
		return a.Reached == b.Reached && a.Longest == b.Longest && math.Abs(a.Squares-b.Squares) <= 1e-13*b.Squares &&
			a.High[Farness]+a.Low[Farness] == b.High[Farness]+b.Low[Farness] &&
			a.High[Harmonic]+a.Low[Harmonic] == b.High[Harmonic]+b.Low[Harmonic]
	}
	portableWhole, portableFloat := portableSets()
	for _, portable := range []*Set{&portableWhole, &portableFloat} {
		for seed := range uint64(300) {
			rows, tallies, longest := neonTrial{rand.New(rand.NewPCG(seed, 1)), portable}.run(For(portable == &portableFloat))
			wantRows, wantTallies, wantLongest := neonTrial{rand.New(rand.NewPCG(seed, 1)), portable}.run(portable)
			if longest != wantLongest || !slices.EqualFunc(rows, wantRows, sameRow) {
				t.Fatalf("%d lanes, seed %d: the rows or their longest lanes differ", portable.Lanes, seed)
			}
			if !slices.EqualFunc(tallies, wantTallies, sameTally) {
				t.Fatalf("%d lanes, seed %d: the tallies are %v, want %v", portable.Lanes, seed, tallies, wantTallies)
			}
		}
	}
}
