package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const wideBytes = 64

// notEqual is a predicate of VPCMP.
const notEqual operand.U8 = 4

// wide writes the AVX-512 kernels of a kind. Masks cost next to nothing beside the divisions,
// so there is one path for all rows, where AVX2 has a second for infinite lanes and zeros.
type wide struct{ kind }

// wideRow is a lanes.Row in AVX-512 registers.
type wideRow [rowBytes / wideBytes]vector

func (w wide) kernels() {
	begin("descend"+w.name+"AVX512", "func(slope *Slope, seed *Row, nodes []Node, out []Row) float64")
	out := elements("out")
	w.walk(func(r wideRow, infinity, longest vector) {
		r.store(out)
		advance(out, rowBytes)
		for _, v := range r {
			w.max(v, longest, w.finite(v, infinity), longest)
		}
	})

	begin("measure"+w.name+"AVX512", "func(slope *Slope, seed *Row, nodes []Node, tallies []Tally) float64")
	tally := elements("tallies")
	w.walk(func(r wideRow, infinity, longest vector) {
		w.addRow(r, tally, infinity, longest)
		advance(tally, tallyBytes)
	})

	begin("fold"+w.name+"AVX512", "func(rows []Row, tallies []Tally)")
	at, tally, infinity, longest := elements("rows"), elements("tallies"), broadcast(w.infinite), wideZero()
	repeat("row", build.Load(build.Param("rows").Len(), build.GP64()), func() {
		w.addRow(wideLoad(at), tally, infinity, longest)
		advance(at, rowBytes)
		advance(tally, tallyBytes)
	})
	end()
}

// walk is kind.walk. Its use may overwrite the row.
func (w wide) walk(use func(r wideRow, infinity, longest vector)) {
	slope := build.Dereference(build.Param("slope"))
	field := func(name string) reg.Register { return build.Load(slope.Field(name).Base(), build.GP64()) }
	path, arcs, lengths := field("Path"), operand.Mem{Base: field("Arcs")}, operand.Mem{Base: field("Lengths")}
	node, infinity, longest := elements("nodes"), broadcast(w.infinite), wideZero()
	rowAt := func(depth operand.Mem) operand.Mem {
		address := build.GP64()
		build.MOVL(depth, address.As32())
		build.SHLQ(operand.U8(rowShift), address)
		build.ADDQ(path, address)
		return operand.Mem{Base: address}
	}
	r := wideLoad(operand.Mem{Base: build.Load(build.Param("seed"), build.GP64())})
	repeat("node", build.Load(build.Param("nodes").Len(), build.GP64()), func() {
		arc, count := build.GP64(), build.GP64()
		build.MOVL(node.Offset(startAt), arc.As32())
		build.MOVL(node.Offset(countAt), count.As32())
		repeat("arc", count, func() {
			length, from := build.ZMM(), rowAt(arcs.Idx(arc, arcBytes))
			if w.whole() {
				build.VPBROADCASTD(arcs.Idx(arc, arcBytes).Offset(unitsAt), length)
			} else {
				build.VBROADCASTSD(lengths.Idx(arc, 8), length)
			}
			for i, v := range r {
				w.min(apply(w.add, length, from.Offset(i*wideBytes)), v, v)
			}
			build.INCQ(arc)
		})
		r.store(rowAt(node.Offset(depthAt)))
		use(r, infinity, longest)
		for _, v := range r {
			build.VMOVDQA64(infinity, v)
		}
		advance(node, nodeBytes)
	})
	result := w.largest(narrow(w.max, longest))
	build.VZEROUPPER()
	build.Store(result, build.ReturnIndex(0))
	build.RET()
}

// finite returns a mask of the lanes of v that are not infinite.
func (w wide) finite(v, infinity vector) reg.OpmaskVirtual {
	mask := build.K()
	if w.whole() {
		build.VPCMPUD(notEqual, infinity, v, mask)
	} else {
		build.VPCMPUQ(notEqual, infinity, v, mask)
	}
	return mask
}

// addRow adds a row to a tally, and raises longest to its finite lanes. It overwrites the row.
func (w wide) addRow(r wideRow, tally operand.Mem, infinity, longest vector) {
	reached := build.GP64()
	build.XORL(reached.As32(), reached.As32())
	for _, v := range r {
		finite, count := w.finite(v, infinity), build.GP32()
		if w.whole() {
			build.VMOVDQA32_Z(v, finite, v)
		} else {
			build.VMOVDQA64_Z(v, finite, v)
		}
		build.KMOVW(finite, count)
		build.POPCNTL(count, count)
		build.ADDL(count, reached.As32())
	}
	build.JZ(operand.LabelRef("added"))
	build.ADDQ(reached, tally.Offset(reachedAt))

	top := apply(w.max, apply(w.max, r[0], r[1]), apply(w.max, r[2], r[3]))
	w.max(top, longest, longest)
	x := w.largest(narrow(w.max, top))
	build.VMAXSD(tally.Offset(longestAt), x, x)
	build.VMOVSD(x, tally.Offset(longestAt))
	if w.whole() {
		w.addWhole(r, tally)
	} else {
		w.addFloats(r, tally)
	}
	build.Label("added")
}

// addWhole keeps the splitter in the sum of the reciprocals, as kind.addSums does, so that nothing rounds but the squares.
func (w wide) addWhole(r wideRow, tally operand.Mem) {
	one, splitter := broadcast(ones), broadcast(splitters)
	farness, harmonic, harmonicLow, squares := wideZero(), splitter, wideZero(), wideZero()
	for _, v := range r {
		for _, half := range []reg.Register{v.AsY(), upperHalf(v)} {
			d := build.ZMM()
			build.VCVTDQ2PD(half, d)
			inverse := reciprocal(d, one)
			build.VFMADD231PD(d, d, squares)
			build.VADDPD(d, farness, farness)
			total := apply(build.VADDPD, harmonic, inverse)
			build.VADDPD(apply(build.VSUBPD, inverse, apply(build.VSUBPD, total, harmonic)), harmonicLow, harmonicLow)
			harmonic = total
		}
	}
	harmonic = apply(build.VSUBPD, harmonic, splitter)
	sum := func(v vector) vector { return narrow(build.VADDPD, v) }
	w.storeSums(tally, sum(farness), zero(), sum(harmonic), sum(harmonicLow), sum(squares))
}

func (w wide) addFloats(r wideRow, tally operand.Mem) {
	one, squares := broadcast(ones), wideZero()
	var inverses wideRow
	for i, d := range r {
		inverses[i] = reciprocal(d, one)
		build.VFMADD231PD(d, d, squares)
	}
	farness, farnessLow := r.compensated()
	harmonic, harmonicLow := inverses.compensated()
	w.storeSums(tally, farness, farnessLow, harmonic, harmonicLow, narrow(build.VADDPD, squares))
}

// compensated adds up the lanes of a row of floats into four sums, and their rounding errors into four more.
func (r wideRow) compensated() (sums, errors vector) {
	errors = wideZero()
	all := twoSum(twoSum(r[0], r[1], errors), twoSum(r[2], r[3], errors), errors)
	errors, lower := narrow(build.VADDPD, errors), build.YMM()
	build.VMOVDQA(all.AsY(), lower)
	return twoSum(lower, upperHalf(all), errors), errors
}

// reciprocal returns 1/d, or 0 where d is 0.
func reciprocal(d, one vector) vector {
	positive, inverse := build.K(), build.ZMM()
	build.VPTESTMQ(d, d, positive)
	build.VDIVPD_Z(d, one, positive, inverse)
	return inverse
}

func wideLoad(at operand.Mem) (r wideRow) {
	for i := range r {
		r[i] = build.ZMM()
		build.VMOVDQU64(at.Offset(i*wideBytes), r[i])
	}
	return r
}

func (r wideRow) store(at operand.Mem) {
	for i, v := range r {
		build.VMOVDQU64(v, at.Offset(i*wideBytes))
	}
}

// broadcast repeats the first 64 bits of a constant.
func broadcast(at operand.Mem) vector {
	v := build.ZMM()
	build.VPBROADCASTQ(at, v)
	return v
}

// wideZero declares no inputs. With build.VPXORQ, avo would reserve the register from the start of the function.
func wideZero() vector {
	v := build.ZMM()
	build.Instruction(&ir.Instruction{Opcode: "VPXORQ", Operands: []operand.Op{v, v, v}, Outputs: []operand.Op{v}, ISA: []string{"AVX512F"}})
	return v
}

func upperHalf(v vector) vector {
	half := build.YMM()
	build.VEXTRACTI64X4(operand.U8(1), v, half)
	return half
}

// narrow joins the halves of an AVX-512 register into one of AVX2.
func narrow(op instruction, v vector) vector { return apply(op, upperHalf(v), v.AsY()) }
