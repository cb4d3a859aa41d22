// Command gen writes the AVX2 kernels of package kernel, whose Set type has their
// contracts. It is a module of its own so that users do not depend on avo.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	rowShift    = 7
	rowBytes    = 1 << rowShift
	vectorBytes = 32
	arcBytes    = 16
	spanBytes   = 12
	arcWeight   = 8  // offset in an Arc
	lookahead   = 12 // kernel.Lookahead
)

// Orders of the four 64-bit lanes of a vector.
const swapHalves, swapNeighbours = 0b01_00_11_10, 0b10_11_00_01

type instruction func(...operand.Op)

// lane names the instructions of one lane width.
type lane struct {
	bits          int
	add, min, max instruction
	equal         instruction
}

// row is a kernel.Row in registers.
type row [rowBytes / vectorBytes]reg.VecVirtual

func main() {
	build.Package("github.com/tidegraph/tidegraph/internal/kernel")
	build.ConstraintExpr("!purego")
	for _, l := range []lane{
		{8, build.VPADDUSB, build.VPMINUB, build.VPMAXUB, build.VPCMPEQB},
		{16, build.VPADDUSW, build.VPMINUW, build.VPMAXUW, build.VPCMPEQW},
		{32, build.VPADDD, build.VPMINUD, build.VPMAXUD, build.VPCMPEQD},
		{64, build.VADDPD, build.VMINPD, build.VMAXPD, build.VPCMPEQQ},
	} {
		l.push("push", true)
		l.push("probe", false)
		l.pull()
		l.sweep()
		l.dependents()
		l.vouch()
		l.raise()
		l.least()
		l.fold()
	}
	gather()
	scatter()
	commit()
	expand()
	pack()
	unpack()
	build.Generate()
}

func (l lane) begin(name, signature string) { begin(fmt.Sprint(name, l.bits), signature) }

func begin(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

func pointer(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name), build.GP64())}
}

func elements(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64())}
}

func load(at operand.Mem) row {
	var r row
	for i := range r {
		r[i] = build.YMM()
		build.VMOVDQU(at.Offset(i*vectorBytes), r[i])
	}
	return r
}

func (r row) store(at operand.Mem) {
	for i := range r {
		build.VMOVDQU(r[i], at.Offset(i*vectorBytes))
	}
}

// apply returns op(a, b) in a new register; Go's assembler takes b first.
func apply(op instruction, a reg.VecVirtual, b operand.Op) reg.VecVirtual {
	result := build.YMM()
	op(b, a, result)
	return result
}

func zero() reg.VecVirtual {
	v := build.YMM()
	build.VPXOR(v, v, v)
	return v
}

func counter() reg.GPVirtual {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
}

func (l lane) infinity() reg.VecVirtual {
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

// atMost marks the lanes where a <= b.
func (l lane) atMost(a, b reg.VecVirtual) reg.VecVirtual {
	return apply(l.equal, a, apply(l.min, a, b))
}

// reduce combines the lanes of v, each bits wide, into the lowest. It overwrites v.
func reduce(op instruction, v reg.VecVirtual, bits int) reg.Register {
	x, shifted := v.AsX(), build.XMM()
	build.VEXTRACTI128(operand.U8(1), v, shifted)
	op(shifted, x, x)
	for bytes := 8; bytes*8 >= bits; bytes /= 2 {
		build.VPSRLDQ(operand.U8(bytes), x, shifted)
		op(shifted, x, x)
	}
	return x
}

func (r row) combine(op instruction) reg.VecVirtual {
	return apply(op, apply(op, r[0], r[1]), apply(op, r[2], r[3]))
}

// lowest returns the lowest lane of x, which holds integers.
func (l lane) lowest(x reg.Register) reg.GPVirtual {
	r := build.GP64()
	build.VMOVD(x, r.As32())
	if l.bits < 32 {
		build.ANDL(operand.U32(1<<l.bits-1), r.As32())
	}
	return r
}

func toFloat(r reg.GPVirtual) reg.Register {
	x := zero().AsX()
	build.VCVTSI2SDQ(r, x, x)
	return x
}

// ternary adapts an instruction that avo declares with exactly three operands.
func ternary(op func(a, b, c operand.Op)) instruction {
	return func(operands ...operand.Op) { op(operands[0], operands[1], operands[2]) }
}
