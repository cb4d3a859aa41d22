package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// avx2 may use AVX2 and POPCNT. Package kernel checks for those.
type avx2 struct{}

var avx2Vocabulary = vocabulary{
	vectorBytes: ymmBytes, vector: build.YMM, move: build.VMOVDQU,
	andNot: ternary(build.VPANDN), or: ternary(build.VPOR), xor: ternary(build.VPXOR),
}

func (avx2) zero() reg.VecVirtual {
	v := build.YMM()
	build.VPXOR(v, v, v)
	return v
}

func (avx2) infinity(l lane) reg.VecVirtual {
	v := build.YMM()
	build.VPCMPEQD(v, v, v)
	switch l.bits {
	case 32:
		build.VPSRLD(operand.U8(1), v, v)
	case 64:
		build.VPSLLQ(operand.U8(53), v, v)
		build.VPSRLQ(operand.U8(1), v, v)
	}
	return v
}

func (avx2) equal(l lane, a, b reg.VecVirtual) marks { return apply(l.equal, a, b) }

func (avx2) atMost(l lane, a, b reg.VecVirtual) marks { return apply(l.equal, a, apply(l.min, a, b)) }

func (avx2) without(m, others marks) marks {
	v := build.YMM()
	build.VPANDN(m, others, v)
	return v
}

func (avx2) markedBytes(_ lane, m marks) reg.GPVirtual {
	bytes := build.GP64()
	build.VPMOVMSKB(m, bytes.As32())
	return bytes
}

func (avx2) erase(_ lane, v reg.VecVirtual, m marks, to reg.VecVirtual) { build.VPANDN(v, m, to) }

func (avx2) test(v reg.VecVirtual) { build.VPTEST(v, v) }

func (avx2) difference(v, old reg.VecVirtual) reg.Register {
	build.VPXOR(v, old, old)
	return old
}

func (a avx2) testDifferences(differences []reg.Register) {
	var r vectors
	for _, v := range differences {
		r = append(r, v.(reg.VecVirtual))
	}
	a.test(r.combine(isa.or))
}

func (avx2) differing(r vectors, at operand.Mem) reg.GPVirtual {
	const inOrder = 0b11_01_10_00 // VPACKSSWB interleaves the halves of its operands
	var words [2]reg.GPVirtual
	for w := range words {
		equal := func(i int) reg.VecVirtual { return apply(build.VPCMPEQW, r[i], nth(at, i)) }
		words[w] = build.GP64()
		build.VPMOVMSKB(apply(build.VPERMQ, apply(build.VPACKSSWB, equal(2*w), equal(2*w+1)), operand.U8(inOrder)), words[w].As32())
	}
	build.SHLQ(operand.U8(32), words[1])
	build.ORQ(words[1], words[0])
	build.NOTQ(words[0])
	return words[0]
}

func (avx2) countEqual(r vectors, value, nothing, _ reg.VecVirtual) reg.VecVirtual {
	matches := r.each(func(_ int, v reg.VecVirtual) reg.VecVirtual { return apply(build.VPCMPEQB, v, value) })
	return apply(ternary(build.VPSADBW), apply(build.VPSUBB, nothing, matches.combine(build.VPADDB)), nothing)
}

// bitCounter looks up each half of a byte in a table.
func (avx2) bitCounter() func(vectors) reg.VecVirtual {
	table := build.GLOBL("nibbles", build.RODATA|build.NOPTR)
	for i, word := range []uint64{0x0302020102010100, 0x0403030203020201, 0x0f0f0f0f0f0f0f0f} {
		build.DATA(8*i, operand.U64(word))
	}
	ones, low, nothing := build.YMM(), build.YMM(), isa.zero()
	build.VBROADCASTI128(table, ones)
	build.VPBROADCASTQ(table.Offset(16), low)
	return func(b vectors) reg.VecVirtual {
		counts := make(vectors, 2*len(b))
		for i, v := range b {
			for j, nibbles := range []reg.VecVirtual{v, apply(build.VPSRLW, v, operand.U8(4))} {
				counts[2*i+j] = apply(build.VPSHUFB, ones, apply(ternary(build.VPAND), nibbles, low))
			}
		}
		return apply(ternary(build.VPSADBW), counts.combine(build.VPADDB), nothing)
	}
}

func (avx2) swap(v reg.VecVirtual, bytes int) reg.VecVirtual { return swapWithinYMM(v, bytes) }

// expand builds each byte from its highest bit down: double it, and subtract the next plane's mask.
func (avx2) expand() {
	// Byte i of a vector stands for bit i%8 of byte i/8 of a 32-bit word.
	table := build.GLOBL("spreader", build.RODATA|build.NOPTR)
	for i := range 4 {
		build.DATA(8*i, operand.U64(0x0101010101010101*uint64(i)))
	}
	build.DATA(ymmBytes, operand.U64(0x8040201008040201))
	pick, bit, nothing := build.YMM(), build.YMM(), isa.zero()
	build.VMOVDQU(table, pick)
	build.VPBROADCASTQ(table.Offset(ymmBytes), bit)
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
		loadRow(tiles[i]).store(saved.Offset(i * rowBytes))
	}
	for i, tile := range tiles {
		loop, done := "plane"+string(rune('0'+i)), "done"+string(rune('0'+i))
		lanes, plane := vectors{isa.zero(), isa.zero(), isa.zero(), isa.zero()}, build.GP64()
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
