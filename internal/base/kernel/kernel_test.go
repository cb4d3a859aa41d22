package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

var widths = []Lane{Lane8, Lane16, Lane32, Lane64}

// draw favours ties, zeros and values at the brink of saturation.
func draw(rng *rand.Rand, lane Lane) float64 {
	switch kind := rng.IntN(4); {
	case kind < 2:
		return float64(rng.IntN(4))
	case lane == Lane64:
		return math.Ldexp(rng.Float64(), rng.IntN(40)-20)
	case kind == 2:
		return lane.Limit() - 1 - float64(rng.IntN(3))
	}
	return float64(rng.IntN(int(lane.Limit())))
}

func randomRows(rng *rand.Rand, lane Lane, n int) []Row {
	rows := make([]Row, n)
	for r := range rows {
		rows[r] = lane.Infinite()
		share := []float64{0, 0.02, 0.5, 1}[rng.IntN(4)]
		for i := range lane.Count() {
			if rng.Float64() < share {
				lane.Set(&rows[r], i, draw(rng, lane))
			}
		}
	}
	return rows
}

type outcome struct {
	changed        [3]Pairs
	rows, scanned  []Row
	lowered        [1]uint64
	probed, pushed []uint32
	suspects       []Suspect
	open           Mask
	read           int
	raised         Row
	least          float64
}

func exercise(set Set, rows []Row, from Row, arcs []Arc, open Mask) outcome {
	o := outcome{rows: slices.Clone(rows), open: open, least: set.Least(&from)}
	indexes, suspects := make([]uint32, len(arcs)), make([]Suspect, len(arcs))
	o.suspects = suspects[:set.Dependents(rows, &from, arcs, suspects)]
	o.read = set.Vouch(rows, &from, arcs, &o.open)
	o.scanned = slices.Clone(rows)
	half := uint32(len(arcs) / 2)
	set.Scan(o.scanned, []Span{{Count: half}, {}, {Start: half, Count: uint32(len(arcs)) - half}}, arcs[:cap(arcs)], []uint64{0b111 >> (len(arcs) % 2)}, o.lowered[:], o.changed[:])
	set.Raise(rows, &o.raised)
	o.probed = slices.Clone(indexes[:set.Probe(o.rows, &from, arcs, indexes)])
	o.pushed = indexes[:set.Push(o.rows, &from, arcs, indexes)]
	return o
}

func TestVectorEqualsPortable(t *testing.T) { forVectors(t, testSetsEqualPortable) }

func testSetsEqualPortable(t *testing.T, impl implementation) {
	for _, lane := range widths {
		set := impl.set(lane)
		rng := rand.New(rand.NewPCG(1, uint64(lane)))
		for trial := range 1000 {
			rows := randomRows(rng, lane, 9)
			arcs := make([]Arc, rng.IntN(9), 9+Lookahead)
			for i, row := range rng.Perm(8)[:len(arcs)] {
				arcs[i] = Arc{Row: uint32(row), Weight: lane.Encode(draw(rng, lane))}
			}
			open := []Mask{lane.Mask(rng.IntN(lane.Count())), {math.MaxUint64, math.MaxUint64}}[trial%2]
			got, want := exercise(set, rows, rows[8], arcs, open), exercise(Portable(lane), rows, rows[8], arcs, open)
			for name, equal := range map[string]bool{
				"Push":       slices.Equal(got.rows, want.rows) && slices.Equal(got.pushed, want.pushed),
				"Probe":      slices.Equal(got.probed, want.pushed) && slices.Equal(want.probed, want.pushed),
				"Dependents": slices.Equal(got.suspects, want.suspects),
				"Vouch":      got.open == want.open && got.read == want.read,
				"Scan":       slices.Equal(got.scanned, want.scanned) && got.lowered == want.lowered && got.changed == want.changed,
				"Raise":      got.raised == want.raised,
				"Least":      got.least == want.least,
			} {
				if !equal {
					t.Fatalf("%s differs on %d-bit lanes in trial %d", name, lane, trial)
				}
			}
		}
	}
}

func TestFoldRoundsLikeExactArithmetic(t *testing.T) { forAll(t, testFold) }

func testFold(t *testing.T, impl implementation) {
	for _, lane := range widths {
		rng := rand.New(rand.NewPCG(2, uint64(lane)))
		rows := randomRows(rng, lane, 500)
		for spread := range 50 { // lanes that lie close together are summed another way
			row, least := lane.Infinite(), rng.IntN(200)
			for i := range lane.Count() - spread%2 {
				lane.Set(&row, i, float64(least+rng.IntN(spread+1)))
			}
			rows = append(rows, row)
		}
		for _, row := range rows {
			farness, harmonic := new(big.Float).SetPrec(500), new(big.Float).SetPrec(500)
			var want [4]float64
			for i := range lane.Count() {
				if d := lane.Get(&row, i); !math.IsInf(d, 1) {
					want[0], want[1] = want[0]+1, max(want[1], d)
					farness.Add(farness, big.NewFloat(d))
					if d > 0 {
						harmonic.Add(harmonic, big.NewFloat(1/d))
					}
				}
			}
			want[2], _ = farness.Float64()
			want[3], _ = harmonic.Float64()
			p := Tally{Farness: [2]float64{7, 7}}
			impl.set(lane).Fold(&row, &p)
			got := [4]float64{float64(p.Reached), p.Longest, p.Farness[0] + p.Farness[1], p.Harmonic[0] + p.Harmonic[1]}
			if got != want {
				t.Fatalf("%d-bit lanes: reached, longest, farness, harmonic are %v, want %v", lane, got, want)
			}
		}
	}
}

func TestWidenKeepsEachLane(t *testing.T) {
	for _, lane := range widths[:3] {
		wide := 2 * lane
		for _, row := range randomRows(rand.New(rand.NewPCG(3, 0)), lane, 20) {
			halves := [2]Row{row}
			lane.Widen(&halves[0], &halves[0], &halves[1])
			for i := range lane.Count() {
				half, j := i/wide.Count(), i%wide.Count()
				if got, want := wide.Get(&halves[half], j), lane.Get(&row, i); got != want {
					t.Fatalf("lane %d of %d bits became %v, want %v", i, lane, got, want)
				}
				var got, want [2]Mask
				got[0], got[1] = lane.Mask(i).Widen()
				if want[half] = wide.Mask(j); got != want {
					t.Fatalf("mask of lane %d of %d bits became %x, want %x", i, lane, got, want)
				}
			}
		}
	}
}

func TestVectorBitsEqualPortable(t *testing.T) { forVectors(t, testBitsEqualPortable) }

func testBitsEqualPortable(t *testing.T, impl implementation) {
	type outcome struct {
		gathered, scattered [6]Bits
		grown               [2]uint64
		expanded            [BitTiles]Row
		committed           [6]Bits
		planes              [6]Row
		counts              [6]Counts
		frontier            [1]uint64
		alive               Bits
		digits              [3]Bits
	}
	for seed := range uint64(300) {
		var outcomes [2]outcome
		for i, ops := range []BitOps{impl.bits, portableBits} {
			rng, o := rand.New(rand.NewPCG(seed, 4)), &outcomes[i]
			seen := make([]Bits, 7)
			for range 1 << rng.IntN(14) {
				seen[rng.IntN(7)][rng.IntN(8)] |= 1 << rng.IntN(64)
			}
			heads := append(make([]uint32, 0, 9+GatherLookahead), 1, 2, 3, 0, 5, 5, 4, 1, 0)
			ops.Gather(seen, o.gathered[:], []Span{{Start: 6, Count: 3}, {Start: 3}, {Start: 3, Count: 1}, {Start: 4, Count: 1}, {Start: 5, Count: 2}, {Count: 2}}, heads, &seen[6], o.grown[:1])
			copy(o.scattered[:], seen)
			ops.Scatter(o.scattered[:], &seen[6], []uint32{4, 1}[:rng.IntN(3)], o.grown[1:])
			level := Level{Factors: Counts{1, 1 << 30, 7, 0}, Planes: rng.IntN(3)}
			level.Halves[0], level.Halves[1] = o.planes[0].Halves()
			copy(o.committed[:], seen)
			ops.Commit(o.committed[:], o.gathered[:], []uint64{0b111011}, o.frontier[:], o.counts[:6*rng.IntN(2)], &level)
			o.alive = level.Alive
			ops.Count(o.gathered[:], o.scattered[:], []uint64{0b101111}, o.digits[:])
			o.expanded = [BitTiles]Row(randomRows(rng, Lane8, BitTiles))
			ops.Expand(&[BitTiles]*Row{&o.expanded[0], &o.expanded[1], &o.expanded[2], &o.expanded[3]}, &seen[0], rng.IntN(9))
		}
		if outcomes[0] != outcomes[1] {
			t.Fatalf("the kernels differ for seed %d", seed)
		}
	}
}

func TestAPatchCarriesWhatDiffers(t *testing.T) { forAll(t, testPatches) }

func testPatches(t *testing.T, impl implementation) {
	rng := rand.New(rand.NewPCG(5, 0))
	for range 300 {
		rows := randomRows(rng, Lane16, 2)
		pairs := differing(&rows[0], &rows[1])
		for _, ops := range [][2]PatchOps{{impl.patches, portablePatches}, {portablePatches, impl.patches}} {
			patch, patched := make([]byte, PatchBytes(pairs)+PatchSlack), rows[0]
			ops[0].Pack(&patch[0], &rows[1], pairs)
			if ops[1].Unpack(&patched, &patch[0], pairs); patched != rows[1] {
				t.Fatalf("pairs %064b did not turn one row into the other", pairs)
			}
		}
	}
}

func TestAPatchTouchesNoMoreThanItMay(t *testing.T) { forAll(t, testPatchBounds) }

func testPatchBounds(t *testing.T, impl implementation) {
	rng := rand.New(rand.NewPCG(6, 0))
	var from, before Row
	for i := range from {
		from[i], before[i] = rng.Uint64(), rng.Uint64()
	}
	for n := range 65 {
		for _, pairs := range []Pairs{AllPairs << n, AllPairs >> n, 1 << n, rng.Uint64()} {
			const filler = 0xa5
			patch := slices.Repeat([]byte{filler}, 2*RowBytes)
			impl.patches.Pack(&patch[0], &from, pairs)
			if slices.ContainsFunc(patch[PatchBytes(pairs)+PatchSlack:], func(b byte) bool { return b != filler }) {
				t.Fatalf("packing pairs %064b wrote past the slack", pairs)
			}
			got, want := before, before
			impl.patches.Unpack(&got, &patch[0], pairs)
			for i, pair := range Lanes[uint16](&from) {
				if pairs>>i&1 != 0 {
					Lanes[uint16](&want)[i] = pair
				}
			}
			if got != want {
				t.Fatalf("pairs %064b gave %x, want %x", pairs, got, want)
			}
		}
	}
}

func TestGatherLeavesAHubOnlyOnceItHasAllThatIsAlive(t *testing.T) { forAll(t, testHub) }

func testHub(t *testing.T, impl implementation) {
	for arcs := range uint32(40) {
		seen, heads := make([]Bits, 40), make([]uint32, arcs, 40+GatherLookahead)
		var alive Bits
		for i := range arcs {
			heads[i], seen[i][i%8] = i, uint64(i%3)<<i
			alive.Add(&seen[i])
		}
		next, grown := make([]Bits, 1), []uint64{0}
		if impl.bits.Gather(seen, next, []Span{{Count: arcs}}, heads, &alive, grown); next[0] != alive {
			t.Errorf("over %d arcs got %x, want %x", arcs, next[0], alive)
		}
	}
}
