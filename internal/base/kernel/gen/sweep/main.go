// Command sweep writes the AVX2 or the AVX-512 kernels of package lanes, whose Set type has their contracts.
package main

import (
	"flag"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

const (
	rowShift    = 8
	rowBytes    = 1 << rowShift
	vectorBytes = 32
)

type (
	instruction = func(...operand.Op)
	vector      = reg.VecVirtual
	// row is a lanes.Row in registers.
	row [rowBytes / vectorBytes]vector
)

// kind names the instructions of one kind of lane.
type kind struct {
	name                 string
	bytes                int
	add, min, max, equal instruction
	infinite             operand.Mem
}

// Vectors of four equal floats.
var ones, splitters operand.Mem

func main() {
	build.Package("github.com/tidegraph/tidegraph/internal/search/sweep/lanes")
	// Parsing the flags empties the output files, so the package must be read before that.
	avx512 := flag.Bool("avx512", false, "write AVX-512 instead of AVX2")
	flag.Parse()
	build.ConstraintExpr("!purego")
	ones, splitters = repeated("ones", math.Float64bits(1)), repeated("splitters", math.Float64bits(1536))
	for _, k := range []kind{
		{"Whole", 4, build.VPADDD, build.VPMINUD, build.VPMAXUD, build.VPCMPEQD, repeated("wholeInfinity", lanes.Infinity<<32|lanes.Infinity)},
		{"Float", 8, build.VADDPD, build.VMINPD, build.VMAXPD, build.VPCMPEQQ, repeated("floatInfinity", math.Float64bits(math.Inf(1)))},
	} {
		if *avx512 {
			wide{k}.kernels()
			continue
		}
		k.descend()
		k.fold()
		k.measure()
	}
	if !*avx512 {
		transpose()
	}
	build.Generate()
}

func (k kind) whole() bool { return k.bytes == 4 }

// repeated declares a constant vector.
func repeated(name string, word uint64) operand.Mem {
	at := build.GLOBL(name, build.RODATA|build.NOPTR)
	for offset := 0; offset < vectorBytes; offset += 8 {
		build.DATA(offset, operand.U64(word))
	}
	return at
}

func begin(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

func elements(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64())}
}

// repeat runs body as many times as a register says, and counts it down.
func repeat(label string, count reg.Register, body func()) {
	build.TESTQ(count, count)
	build.JZ(operand.LabelRef(label + "Done"))
	build.Label(label)
	body()
	build.DECQ(count)
	build.JNZ(operand.LabelRef(label))
	build.Label(label + "Done")
}

func advance(at operand.Mem, bytes int) { build.ADDQ(operand.U32(bytes), at.Base) }

func fetch(at operand.Mem) vector {
	v := build.YMM()
	build.VMOVDQU(at, v)
	return v
}

func load(at operand.Mem) (r row) {
	for i := range r {
		r[i] = fetch(at.Offset(i * vectorBytes))
	}
	return r
}

func (r row) store(at operand.Mem) {
	for i, v := range r {
		build.VMOVDQU(v, at.Offset(i*vectorBytes))
	}
}

func (r row) combine(op instruction) vector {
	all := apply(op, r[0], r[1])
	for _, v := range r[2:] {
		op(v, all, all)
	}
	return all
}

// apply returns op(a, b) in a new register; Go's assembler takes b first.
func apply(op instruction, a vector, b operand.Op) vector {
	result := build.YMM()
	if a.Size() == wideBytes {
		result = build.ZMM()
	}
	op(b, a, result)
	return result
}

func andNot(operands ...operand.Op) { build.VPANDN(operands[0], operands[1], operands[2]) }

func zero() vector {
	v := build.YMM()
	build.VPXOR(v, v, v)
	return v
}

// upper returns v with its halves swapped.
func upper(v vector) vector {
	half := build.YMM()
	build.VPERM2F128(operand.U8(1), v, v, half)
	return half
}

// reduce combines the lanes of v into the lowest.
func (k kind) reduce(op instruction, v vector) vector {
	v = apply(op, v, upper(v))
	for bytes := 8; bytes >= k.bytes; bytes /= 2 {
		shifted := build.YMM()
		build.VPSRLDQ(operand.U8(bytes), v, shifted)
		op(shifted, v, v)
	}
	return v
}

// largest returns the largest lane of v as a float.
func (k kind) largest(v vector) reg.Register {
	x := k.reduce(k.max, v).AsX()
	if k.whole() {
		build.VCVTDQ2PD(x, x)
	}
	return x
}
