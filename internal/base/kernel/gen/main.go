// Command gen writes the AVX2 or the AVX-512 kernels of package kernel or of package lanes, whichever go generate runs it for.
// Their Set types have the contracts. Each kernel is written once, over the vocabulary and idioms of an instruction set.
// It is a module of its own so that users do not depend on avo.
package main

import (
	"flag"
	"fmt"
	"os"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	rowShift  = 7
	rowBytes  = 1 << rowShift
	arcBytes  = 16
	spanBytes = 12
	arcWeight = 8  // offset in an Arc
	lookahead = 12 // kernel.Lookahead

	gatherLookahead = 32 // kernel.GatherLookahead
)

// lane names the instructions of one lane width.
type lane struct {
	bits          int
	add, min, max instruction
	equal         instruction
}

var (
	byteLane       = lane{8, build.VPADDUSB, build.VPMINUB, build.VPMAXUB, build.VPCMPEQB}
	wordLane       = lane{16, build.VPADDUSW, build.VPMINUW, build.VPMAXUW, build.VPCMPEQW}
	doubleWordLane = lane{32, build.VPADDD, build.VPMINUD, build.VPMAXUD, build.VPCMPEQD}
	floatLane      = lane{64, build.VADDPD, build.VMINPD, build.VMAXPD, build.VPCMPEQQ}
)

func main() {
	path, write := "internal/base/kernel", kernels
	if os.Getenv("GOPACKAGE") == "lanes" {
		path, write = "internal/search/sweep/lanes", sweepKernels
	}
	// Parsing the flags empties the output files, so the package must be read before that.
	build.Package("github.com/tidegraph/tidegraph/" + path)
	wide := flag.Bool("avx512", false, "write AVX-512 instead of AVX2")
	flag.Parse()
	isa.vocabulary, isa.idioms = avx2Vocabulary, avx2{}
	if *wide {
		isa.vocabulary, isa.idioms = avx512Vocabulary, avx512{}
	}
	build.ConstraintExpr("!purego")
	write()
	build.Generate()
}

// kernels writes those of package kernel.
func kernels() {
	for _, l := range []lane{byteLane, wordLane, doubleWordLane, floatLane} {
		l.push("push", true)
		l.push("probe", false)
		l.scan()
		l.dependents()
		l.vouch()
		l.raise()
		l.least()
		l.fold()
	}
	gather()
	scatter()
	commit()
	countLanes()
	begin("expand", "func(rows *[4]*Row, seen *Bits, planes int)")
	isa.expand()
	begin("pack", "func(to *byte, row *Row, pairs uint64)")
	isa.pack()
	begin("unpack", "func(row *Row, from *byte, pairs uint64)")
	isa.unpack()
}

func (l lane) begin(name, signature string) { begin(fmt.Sprint(name, l.bits), signature) }

func begin(name, signature string) {
	build.TEXT(name+isa.suffix, build.NOSPLIT, signature)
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

// loop runs body as many times as a register says, and counts it down.
func loop(label string, count reg.Register, body func()) {
	build.TESTQ(count, count)
	build.JZ(operand.LabelRef(label + "Done"))
	build.Label(label)
	body()
	build.DECQ(count)
	build.JNZ(operand.LabelRef(label))
	build.Label(label + "Done")
}

func advance(at operand.Mem, bytes int) { build.ADDQ(operand.U32(bytes), at.Base) }

func counter() reg.GPVirtual {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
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
	x := isa.zero().AsX()
	build.VCVTSI2SDQ(r, x, x)
	return x
}
