package main

import (
	"fmt"

	"github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"
)

const (
	bitsShift   = 6
	bitsVecs    = 1 << bitsShift / arm64.VecBytes
	bitTiles    = 4
	countsShift = 5
)

// addTo ors a kernel.Bits into the one at an address.
func addTo(f *arm64.Func, bits []arm64.Vec, at arm64.Reg) {
	f.Scope(func() {
		union := f.Load(bitsVecs, at, 0)
		f.Each(arm64.ORR, union, union, bits)
		f.Store(union, at, 0)
	})
}

// jumpIfWithin jumps if bits has no bit that other lacks.
func jumpIfWithin(f *arm64.Func, bits, other []arm64.Vec, label string) {
	f.Scope(func() {
		beyond := f.Vecs(bitsVecs)
		f.Each(arm64.BIC, beyond, bits, other)
		f.Asmf("CBZ %v, %s", f.Nonzero(f.Combine(arm64.ORR, beyond)), label)
	})
}

func gather(f *arm64.Func) {
	seen, next, span, heads, grown := f.Base("seen"), f.Base("next"), f.Base("spans"), f.Base("heads"), f.Base("grown")
	alive, id, one := f.Load(bitsVecs, f.Param("alive"), 0), f.Int(0), f.Int(1)
	f.Repeat("row", f.Len("spans"), func() {
		left := f.Reg()
		f.Asmf("MOVWU Span_Count(%v), %v", span, left)
		f.Asmf("CBZ %v, next", left)
		at := f.Element(seen, id, bitsShift)
		old := f.Load(bitsVecs, at, 0)
		jumpIfWithin(f, alive, old, "next")
		union, head := f.Load(bitsVecs, at, 0), f.Indirect(heads, span, "Span_Start", 2)
		take := func() {
			f.Asmf("PRFM (%v), PLDL1KEEP", f.Indirect(seen, head, "(4*const_GatherLookahead)", bitsShift))
			f.Each(arm64.ORR, union, union, f.Load(bitsVecs, f.Indirect(seen, head, "", bitsShift), 0))
			f.Asmf("ADD $4, %v", head)
		}

		// A hub soon has all that is alive, and its other arcs can add nothing.
		const run = 8
		f.Label("run")
		f.Asmf("CMP $%d, %v", run, left)
		f.Asmf("BLS rest")
		for range run {
			f.Scope(take)
		}
		f.Asmf("SUB $%d, %v", run, left)
		jumpIfWithin(f, alive, union, "arcDone")
		f.Asmf("B run")
		f.Label("rest")
		f.Repeat("arc", left, take)

		jumpIfWithin(f, union, old, "next")
		f.Store(union, f.Element(next, id, bitsShift), 0)
		setBit(f, grown, id, one)
		f.Label("next")
		f.Asmf("ADD $Span__size, %v", span)
		f.Asmf("ADD $1, %v", id)
	})
}

func scatter(f *arm64.Func) {
	next, tail, grown := f.Base("next"), f.Base("tails"), f.Base("grown")
	from, one := f.Load(bitsVecs, f.Param("from"), 0), f.Int(1)
	f.Repeat("arc", f.Len("tails"), func() {
		id := f.Reg()
		f.Asmf("MOVWU.P 4(%v), %v", tail, id)
		addTo(f, from, f.Element(next, id, bitsShift))
		setBit(f, grown, id, one)
	})
}

func commit(f *arm64.Func) {
	seen, next, frontier, level := f.Base("seen"), f.Base("next"), f.Base("frontier"), f.Param("level")
	counts, counting, one := f.Base("counts"), f.Len("counts"), f.Int(1)
	alive, factors := f.Load(bitsVecs, level, 0), f.Vec()
	f.Scope(func() {
		at := f.Reg()
		f.Asmf("ADD $Level_Factors, %v, %v", level, at)
		f.Do(arm64.UZP1(arm64.S), factors, f.Load(2, at, 0)...)
	})
	forBits(f, "grown", true, func(id arm64.Reg) {
		at := f.Element(seen, id, bitsShift)
		old, fresh := f.Load(bitsVecs, at, 0), f.Load(bitsVecs, f.Element(next, id, bitsShift), 0)
		f.Each(arm64.BIC, fresh, fresh, old)
		f.Asmf("CBZ %v, member", f.Nonzero(f.Combine(arm64.ORR, fresh)))
		f.Each(arm64.ORR, old, old, fresh)
		f.Each(arm64.ORR, alive, alive, fresh)
		f.Store(old, at, 0)
		setBit(f, frontier, id, one)

		f.Asmf("CBZ %v, planes", counting)
		f.Scope(func() { count(f, fresh, factors, f.Element(counts, id, countsShift)) })

		f.Label("planes")
		planes, halves, half := f.Reg(), f.Reg(), f.Reg()
		f.Asmf("MOVD Level_Planes(%v), %v", level, planes)
		f.Asmf("ADD $Level_Halves, %v, %v", level, halves)
		f.Repeat("plane", planes, func() {
			f.Asmf("MOVD.P 8(%v), %v", halves, half)
			addTo(f, fresh, f.Element(half, id, rowShift))
		})
	})
	f.Store(alive, level, 0)
}

// count adds the number of bits, times each of four 32-bit factors, to the kernel.Counts at an address.
func count(f *arm64.Func, bits []arm64.Vec, factors arm64.Vec, at arm64.Reg) {
	ones := f.Vecs(len(bits))
	for i, v := range bits {
		f.Do(arm64.CNT, ones[i], v)
	}
	total, sums := f.New(arm64.UADDLV(arm64.B), f.Combine(arm64.ADD(arm64.B), ones)), f.Load(2, at, 0)
	f.Asmf("VDUP %v.S[0], %[1]v.S4", total)
	f.Do(arm64.UMLAL, sums[0], total, factors)
	f.Do(arm64.UMLAL2, sums[1], total, factors)
	f.Store(sums, at, 0)
}

// countLanes takes each row's carry through all digits. Stopping at a carry of zero would mostly be mispredicted.
func countLanes(f *arm64.Func) {
	seen, next := f.Base("seen"), f.Base("next")
	forBits(f, "rows", false, func(id arm64.Reg) {
		carry := f.Load(bitsVecs, f.Element(next, id, bitsShift), 0)
		f.Each(arm64.BIC, carry, carry, f.Load(bitsVecs, f.Element(seen, id, bitsShift), 0))
		digit := f.Base("digits")
		f.Repeat("digit", f.Len("digits"), func() {
			sum := f.Load(bitsVecs, digit, 0)
			f.Each(arm64.EOR, sum, sum, carry)
			f.Each(arm64.BIC, carry, carry, sum)
			f.Store(sum, digit, 0)
			f.Asmf("ADD $%d, %v", 1<<bitsShift, digit)
		})
	})
}

// expand builds each byte from its highest bit down: double it, and subtract the next plane's mark.
func expand(f *arm64.Func) {
	rows, seen, saved := f.Param("rows"), f.Param("seen"), f.Local(bitTiles*rowBytes)
	var tiles [bitTiles]arm64.Reg
	for i := range tiles {
		tiles[i] = f.Reg()
		f.Asmf("MOVD %d(%v), %v", 8*i, rows, tiles[i])
		f.Scope(func() { f.Store(f.Load(rowVecs, tiles[i], 0), saved, i*rowBytes) })
	}
	s := newSpreader(f)
	for i, tile := range tiles {
		f.Scope(func() {
			row, planes := make([]arm64.Vec, rowVecs), f.Param("planes")
			for j := range row {
				row[j] = f.Splat(0)
			}
			plane := f.Element(saved, planes, bitsShift)
			f.Repeat(fmt.Sprint("plane", i), planes, func() {
				f.Asmf("SUB $%d, %v", 1<<bitsShift, plane)
				s.spread(f, plane, i, func(j int, marks arm64.Vec) {
					f.Do(arm64.ADD(arm64.B), row[j], row[j], row[j])
					f.Do(arm64.SUB(arm64.B), row[j], row[j], marks)
				})
			})
			s.spread(f, seen, i, func(j int, marks arm64.Vec) { f.Do(arm64.ORN, row[j], row[j], marks) })
			f.Store(row, tile, 0)
		})
	}
}

// spreader turns bits into bytes of ones or zeros, which is the reverse of byteMask.
type spreader struct {
	picks  [rowVecs]arm64.Vec // for each lane of a row, the index of the byte with its bit
	places arm64.Vec
}

func newSpreader(f *arm64.Func) spreader {
	const eachByte = 0x0101010101010101
	s, two := spreader{places: f.Splat(placeValues)}, f.Splat(2*eachByte)
	s.picks[0] = f.New(arm64.ZIP1(arm64.D), f.Splat(0), f.Splat(eachByte))
	for j := 1; j < rowVecs; j++ {
		s.picks[j] = f.New(arm64.ADD(arm64.B), s.picks[j-1], two)
	}
	return s
}

// spread gives body the marks for each vector of a row, from one tile of the kernel.Bits at an address.
func (s spreader) spread(f *arm64.Func, at arm64.Reg, tile int, body func(j int, marks arm64.Vec)) {
	bits, marks := f.Vec(), f.Vec()
	f.Asmf("FMOVQ %d(%v), %s", tile*arm64.VecBytes, at, bits.F())
	for j, pick := range s.picks {
		f.Do(arm64.TBL, marks, bits, pick)
		f.Do(arm64.CMTST(arm64.B), marks, marks, s.places)
		body(j, marks)
	}
}
