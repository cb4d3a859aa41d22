//go:build !purego

package lanes

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// Package kernel tests that GODEBUG clears HasAVX512, and this test that the sweep follows it.
func TestTheWidestVectorsAreChosen(t *testing.T) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		t.Skip("this processor has no vector kernels")
	}
	name, want := "AVX2", []any{descendWhole, foldWhole, measureWhole, descendFloat, foldFloat, measureFloat}
	if kernel.HasAVX512 {
		name, want = "AVX-512", []any{
			descendWholeAVX512, foldWholeAVX512, measureWholeAVX512,
			descendFloatAVX512, foldFloatAVX512, measureFloatAVX512,
		}
	}
	t.Log("expecting", name)
	w, f := For(false), For(true)
	for i, got := range []any{w.Descend, w.Fold, w.Measure, f.Descend, f.Fold, f.Measure} {
		if reflect.ValueOf(got).Pointer() != reflect.ValueOf(want[i]).Pointer() {
			t.Errorf("kernel %d, a %T, is not that of %s", i, got, name)
		}
	}
}

// Tests through For meet only the widest kernels, so this one takes each level by name.
func TestEveryLevelEqualsPortable(t *testing.T) {
	var portable, narrow, wide [2]Set
	portable[0], portable[1] = portableSets()
	narrow[0], narrow[1] = avx2Sets()
	wide[0], wide[1] = withAVX512(avx2Sets())
	for name, sets := range map[string][2]Set{"avx2": narrow, "avx512": wide} {
		t.Run(name, func(t *testing.T) {
			if name == "avx512" && !hasAVX512 {
				t.Skip("this processor has no AVX-512")
			}
			for kind := range sets {
				for seed := range uint64(200) {
					if got, want := walkAtRandom(&sets[kind], seed), walkAtRandom(&portable[kind], seed); !got.agrees(&want) {
						t.Fatalf("%d lanes, seed %d: the kernels differ; tallies are %+v, want %+v", sets[kind].Lanes, seed, got.tallies, want.tallies)
					}
				}
			}
		})
	}
}

// walked is all that Descend, Fold and Measure leave behind.
type walked struct {
	rows    []Row
	tallies []Tally
	longest [2]float64
}

// walkAtRandom runs the kernels on a slope with ties, zeros, infinite lanes and sums that saturate.
func walkAtRandom(set *Set, seed uint64) walked {
	const depths, count = 6, 5
	rng := rand.New(rand.NewPCG(seed, 7))
	length := func() float64 { return math.Ldexp(rng.Float64(), rng.IntN(40)-20) * float64(rng.IntN(8)) }
	units := func() uint32 { return rng.Uint32N(Infinity) >> rng.IntN(32) }
	rows := make([]Row, depths+1)
	for r := range rows {
		rows[r] = *set.Blank
		for i, share := 0, []float64{0, 0.05, 0.5, 1}[rng.IntN(4)]; i < set.Lanes; i++ {
			switch {
			case rng.Float64() >= share:
			case set.Lanes == WholeLanes:
				rows[r].Whole()[i] = units()
			default:
				rows[r][i] = length()
			}
		}
	}
	var slope Slope
	nodes := make([]Node, rng.IntN(count+1))
	for i := range nodes {
		nodes[i] = Node{Start: uint32(len(slope.Arcs)), Count: rng.Uint32N(4), Depth: 1 + rng.Uint32N(depths-1)}
		for range nodes[i].Count {
			slope.Arcs = append(slope.Arcs, Arc{Depth: rng.Uint32N(nodes[i].Depth), Units: units()})
			slope.Lengths = append(slope.Lengths, length())
		}
	}

	w := walked{rows: make([]Row, count), tallies: make([]Tally, count)}
	slope.Path = slices.Clone(rows[:depths])
	w.longest[0] = set.Descend(&slope, &rows[depths], nodes, w.rows)
	w.rows = append(w.rows, slope.Path...)
	set.Fold(rows[:count], w.tallies)
	slope.Path = slices.Clone(rows[:depths])
	w.longest[1] = set.Measure(&slope, &rows[depths], nodes, w.tallies)
	w.rows = append(w.rows, slope.Path...)
	return w
}

// agrees allows the differences that Tally describes. Rows are compared as bits, since whole lanes can look like a NaN.
func (w *walked) agrees(other *walked) bool {
	sameRow := func(a, b Row) bool { return *a.Whole() == *b.Whole() }
	sameTally := func(a, b Tally) bool {
		for sum := range a.High {
			if gap := (a.High[sum] - b.High[sum]) + (a.Low[sum] - b.Low[sum]); math.IsNaN(gap) || math.Abs(gap) > 0x1p-90*b.High[sum] {
				return false
			}
		}
		return a.Reached == b.Reached && a.Longest == b.Longest && math.Abs(a.Squares-b.Squares) <= 1e-13*b.Squares
	}
	return w.longest == other.longest && slices.EqualFunc(w.rows, other.rows, sameRow) && slices.EqualFunc(w.tallies, other.tallies, sameTally)
}
