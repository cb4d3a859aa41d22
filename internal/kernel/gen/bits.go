package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	bitsShift = 6
	bitsBytes = 1 << bitsShift
	bitTiles  = 4
)

// bits is a kernel.Bits in registers.
type bits [bitsBytes / vectorBytes]reg.VecVirtual

func loadBits(at operand.Mem) bits {
	b := bits{build.YMM(), build.YMM()}
	for i := range b {
		build.VMOVDQU(at.Offset(i*vectorBytes), b[i])
	}
	return b
}

func (b bits) store(at operand.Mem) {
	for i := range b {
		build.VMOVDQU(b[i], at.Offset(i*vectorBytes))
	}
}

func (b bits) add(at operand.Mem) {
	for i := range b {
		build.VPOR(at.Offset(i*vectorBytes), b[i], b[i])
	}
}

func (b bits) addTo(at operand.Mem) {
	or := ternary(build.VPOR)
	bits{apply(or, b[0], at), apply(or, b[1], at.Offset(vectorBytes))}.store(at)
}

// testBeyond clears the zero flag if b has a bit that other lacks.
func (b bits) testBeyond(other bits) {
	beyond := apply(ternary(build.VPANDN), other[0], b[0])
	build.VPOR(apply(ternary(build.VPANDN), other[1], b[1]), beyond, beyond)
	build.VPTEST(beyond, beyond)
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
		build.PREFETCHT0(bitsAt(seen, heads.Idx(arc, 4).Offset(4*(i+lookahead))))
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
	planesAt  = factorsAt + vectorBytes
	halvesAt  = planesAt + 8
)

func commit() {
	begin("commit", "func(seen, next []Bits, grown, frontier []uint64, counts []Counts, level *Level)")
	seen, next, frontier := elements("seen"), elements("next"), elements("frontier")
	counts, level := elements("counts"), pointer("level")
	alive, factors, count := loadBits(level), build.YMM(), bitCounter()
	build.VMOVDQU(level.Offset(factorsAt), factors)
	id, scratch := forBits("grown", true), build.GP64()
	at := bitsAt(seen, id.As32())
	old, fresh := loadBits(at), loadBits(bitsAt(next, id.As32()))
	for i := range fresh {
		build.VPANDN(fresh[i], old[i], fresh[i])
		build.VPOR(fresh[i], old[i], old[i])
		build.VPOR(fresh[i], alive[i], alive[i])
	}
	union := apply(ternary(build.VPOR), fresh[0], fresh[1])
	build.VPTEST(union, union)
	build.JZ(operand.LabelRef("row"))
	old.store(at)
	setBit(frontier, id, one())

	build.Load(build.Param("counts").Len(), scratch)
	build.TESTQ(scratch, scratch)
	build.JZ(operand.LabelRef("planes"))
	build.IMUL3Q(operand.U32(vectorBytes), id, scratch)
	sums := counts.Idx(scratch, 1)
	build.VMOVDQU(apply(build.VPADDQ, apply(build.VPMULUDQ, count(fresh), factors), sums), sums)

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

// bitCounter returns a function that leaves the number of set bits in each 64-bit lane of a
// vector. It looks up each half of a byte in a table.
func bitCounter() func(bits) reg.VecVirtual {
	table := build.GLOBL("nibbles", build.RODATA|build.NOPTR)
	for i, word := range []uint64{0x0302020102010100, 0x0403030203020201, 0x0f0f0f0f0f0f0f0f} {
		build.DATA(8*i, operand.U64(word))
	}
	ones, low, nothing := build.YMM(), build.YMM(), zero()
	build.VBROADCASTI128(table, ones)
	build.VPBROADCASTQ(table.Offset(16), low)
	return func(b bits) reg.VecVirtual {
		var counts row
		for i, v := range b {
			for j, nibbles := range []reg.VecVirtual{v, apply(build.VPSRLW, v, operand.U8(4))} {
				counts[2*i+j] = apply(build.VPSHUFB, ones, apply(ternary(build.VPAND), nibbles, low))
			}
		}
		total := apply(ternary(build.VPSADBW), counts.combine(build.VPADDB), nothing)
		for _, order := range []operand.U8{swapHalves, swapNeighbours} {
			build.VPADDQ(apply(build.VPERMQ, total, order), total, total)
		}
		return total
	}
}

// expand builds each byte from its highest bit down: double it, and subtract the next plane's mask.
func expand() {
	begin("expand", "func(rows *[4]*Row, seen *Bits, planes int)")
	// Byte i of a vector stands for bit i%8 of byte i/8 of a 32-bit word.
	table := build.GLOBL("spreader", build.RODATA|build.NOPTR)
	for i := range 4 {
		build.DATA(8*i, operand.U64(0x0101010101010101*uint64(i)))
	}
	build.DATA(vectorBytes, operand.U64(0x8040201008040201))
	pick, bit, nothing := build.YMM(), build.YMM(), zero()
	build.VMOVDQU(table, pick)
	build.VPBROADCASTQ(table.Offset(vectorBytes), bit)
	spread := func(at operand.Mem, equalTo reg.VecVirtual) reg.VecVirtual {
		v := build.YMM()
		build.VPBROADCASTD(at, v)
		return apply(build.VPCMPEQB, apply(ternary(build.VPAND), apply(build.VPSHUFB, v, pick), bit), equalTo)
	}

	rows, seen, planes := pointer("rows"), pointer("seen"), build.Load(build.Param("planes"), build.GP64())
	build.SHLQ(operand.U8(bitsShift), planes)
	saved := build.AllocLocal(bitTiles * rowBytes)
	var tiles [bitTiles]operand.Mem
	for i := range tiles {
		tiles[i].Base = build.GP64()
		build.MOVQ(rows.Offset(8*i), tiles[i].Base)
		load(tiles[i]).store(saved.Offset(i * rowBytes))
	}
	for i, tile := range tiles {
		loop, done := "plane"+string(rune('0'+i)), "done"+string(rune('0'+i))
		lanes, plane := row{zero(), zero(), zero(), zero()}, build.GP64()
		build.MOVQ(planes, plane)
		build.Label(loop)
		build.SUBQ(operand.U8(bitsBytes), plane)
		build.JS(operand.LabelRef(done))
		for j, v := range lanes {
			build.VPADDB(v, v, v)
			build.VPSUBB(spread(saved.Idx(plane, 1).Offset(4*(i*len(lanes)+j)), bit), v, v)
		}
		build.JMP(operand.LabelRef(loop))
		build.Label(done)
		for j, v := range lanes {
			build.VPOR(spread(seen.Offset(4*(i*len(lanes)+j)), nothing), v, v)
		}
		lanes.store(tile)
	}
	end()
}
