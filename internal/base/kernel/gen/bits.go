package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	bitsShift   = 6
	bitsBytes   = 1 << bitsShift
	bitTiles    = 4
	countsBytes = ymmBytes
)

func (b vectors) add(at operand.Mem) {
	for i := range b {
		isa.or(nth(at, i), b[i], b[i])
	}
}

func (b vectors) addTo(at operand.Mem) {
	b.each(func(i int, v reg.VecVirtual) reg.VecVirtual { return apply(isa.or, v, nth(at, i)) }).store(at)
}

// testBeyond clears the zero flag if b has a bit that other lacks.
func (b vectors) testBeyond(other vectors) {
	beyond := apply(isa.andNot, other[0], b[0])
	for i := 1; i < len(b); i++ {
		isa.or(apply(isa.andNot, other[i], b[i]), beyond, beyond)
	}
	isa.test(beyond)
}

// bitsAt returns the element of an array of Bits whose 32-bit index is given.
func bitsAt(array operand.Mem, index operand.Op) operand.Mem {
	offset := build.GP64()
	build.MOVL(index, offset.As32())
	build.SHLQ(operand.U8(bitsShift), offset)
	return array.Idx(offset, 1)
}

func gather() {
	begin("gather", "func(seen, next []Bits, spans []Span, heads []uint32, alive *Bits, grown []uint64)")
	seen, next, span, heads, grown := elements("seen"), elements("next"), elements("spans"), elements("heads"), elements("grown")
	alive, id, count := loadBits(pointer("alive")), counter(), build.Load(build.Param("spans").Len(), build.GP64())
	build.JMP(operand.LabelRef("test"))

	build.Label("row")
	arc, last := build.GP64(), build.GP64()
	build.MOVL(span, arc.As32())
	build.MOVL(span.Offset(4), last.As32())
	build.ADDQ(arc, last)
	build.CMPQ(arc, last)
	build.JE(operand.LabelRef("next"))
	at := bitsAt(seen, id.As32())
	old := loadBits(at)
	alive.testBeyond(old)
	build.JZ(operand.LabelRef("next"))
	union := loadBits(at)

	take := func(i int) {
		build.PREFETCHT0(bitsAt(seen, heads.Idx(arc, 4).Offset(4*(i+gatherLookahead))))
		union.add(bitsAt(seen, heads.Idx(arc, 4).Offset(4*i)))
	}
	// A hub soon has all that is alive, and its other arcs can add nothing.
	const run = 8
	lastRun := build.GP64()
	build.LEAQ(operand.Mem{Base: last, Disp: -run}, lastRun)
	build.Label("run")
	build.CMPQ(arc, lastRun)
	build.JGE(operand.LabelRef("arc"))
	for i := range run {
		take(i)
	}
	build.ADDQ(operand.U8(run), arc)
	alive.testBeyond(union)
	build.JNZ(operand.LabelRef("run"))
	build.JMP(operand.LabelRef("store"))

	build.Label("arc")
	take(0)
	build.INCQ(arc)
	build.CMPQ(arc, last)
	build.JB(operand.LabelRef("arc"))

	build.Label("store")
	union.testBeyond(old)
	build.JZ(operand.LabelRef("next"))
	union.store(bitsAt(next, id.As32()))
	setBit(grown, id, one())

	build.Label("next")
	build.ADDQ(operand.U8(spanBytes), span.Base)
	build.INCQ(id)
	build.Label("test")
	build.CMPQ(id, count)
	build.JL(operand.LabelRef("row"))
	end()
}

func one() reg.GPVirtual {
	r := build.GP64()
	build.MOVL(operand.U32(1), r.As32())
	return r
}

func scatter() {
	begin("scatter", "func(next []Bits, from *Bits, tails []uint32, grown []uint64)")
	next, from, arc, grown := elements("next"), loadBits(pointer("from")), elements("tails"), elements("grown")
	left := build.Load(build.Param("tails").Len(), build.GP64())
	build.Label("loop")
	build.DECQ(left)
	build.JS(operand.LabelRef("done"))
	id := build.GP64()
	build.MOVL(arc, id.As32())
	from.addTo(bitsAt(next, id.As32()))
	setBit(grown, id, one())
	build.ADDQ(operand.U8(4), arc.Base)
	build.JMP(operand.LabelRef("loop"))
	build.Label("done")
	end()
}

// Offsets in a kernel.Level.
const (
	factorsAt = bitsBytes
	planesAt  = factorsAt + countsBytes
	halvesAt  = planesAt + 8
)

func commit() {
	begin("commit", "func(seen, next []Bits, grown, frontier []uint64, counts []Counts, level *Level)")
	seen, next, frontier := elements("seen"), elements("next"), elements("frontier")
	counts, level := elements("counts"), pointer("level")
	alive, factors, count := loadBits(level), build.YMM(), isa.bitCounter()
	build.VMOVDQU(level.Offset(factorsAt), factors)
	id, scratch := forBits("grown", true), build.GP64()
	at := bitsAt(seen, id.As32())
	old, fresh := loadBits(at), loadBits(bitsAt(next, id.As32()))
	for i := range fresh {
		isa.andNot(fresh[i], old[i], fresh[i])
		isa.or(fresh[i], old[i], old[i])
		isa.or(fresh[i], alive[i], alive[i])
	}
	isa.test(fresh.combine(isa.or))
	build.JZ(operand.LabelRef("row"))
	old.store(at)
	setBit(frontier, id, one())

	build.Load(build.Param("counts").Len(), scratch)
	build.TESTQ(scratch, scratch)
	build.JZ(operand.LabelRef("planes"))
	build.IMUL3Q(operand.U32(countsBytes), id, scratch)
	sums := counts.Idx(scratch, 1)
	total := count(fresh)
	for _, order := range []operand.U8{swapHalves, swapNeighbours} {
		build.VPADDQ(apply(build.VPERMQ, total, order), total, total)
	}
	build.VMOVDQU(apply(build.VPADDQ, apply(build.VPMULUDQ, total, factors), sums), sums)

	build.Label("planes")
	build.SHLQ(operand.U8(rowShift), id)
	build.MOVQ(level.Offset(planesAt), scratch)
	build.Label("plane")
	build.DECQ(scratch)
	build.JS(operand.LabelRef("row"))
	half := operand.Mem{Base: build.GP64()}
	build.MOVQ(level.Idx(scratch, 8).Offset(halvesAt), half.Base)
	fresh.addTo(half.Idx(id, 1))
	build.JMP(operand.LabelRef("plane"))

	build.Label("done")
	alive.store(level)
	end()
}

// countLanes takes each row's carry through all digits. Stopping at a carry of zero would mostly be mispredicted.
func countLanes() {
	begin("count", "func(seen, next []Bits, rows []uint64, digits []Bits)")
	seen, next := elements("seen"), elements("next")
	id := forBits("rows", false)
	carry := loadBits(bitsAt(next, id.As32()))
	for i, old := range loadBits(bitsAt(seen, id.As32())) {
		isa.andNot(carry[i], old, carry[i])
	}
	digit := elements("digits")
	loop("digit", build.Load(build.Param("digits").Len(), build.GP64()), func() {
		sum := loadBits(digit)
		for i := range sum {
			isa.xor(carry[i], sum[i], sum[i])
			isa.andNot(carry[i], sum[i], carry[i])
		}
		sum.store(digit)
		advance(digit, bitsBytes)
	})
	build.JMP(operand.LabelRef("row"))
	build.Label("done")
	end()
}
