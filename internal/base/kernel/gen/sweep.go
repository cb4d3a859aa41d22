package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

// A lanes.Row is twice as wide as a kernel.Row.
const (
	wideShift = 8
	wideBytes = 1 << wideShift
)

// The layouts of lanes.Node and lanes.Arc.
const (
	startAt, countAt, depthAt, nodeBytes = 0, 4, 8, 12
	unitsAt, shortcutBytes               = 4, 8
)

// kind is a kind of lane in a sweep. Its constants lie in memory, because a row takes half of the registers of AVX2.
type kind struct {
	lane
	name                      string
	infinite, ones, splitters operand.Mem
}

func (k kind) whole() bool { return k.bits == 32 }

// sweepKernels writes the kernels of package lanes.
func sweepKernels() {
	ones, splitters := repeated("ones", math.Float64bits(1)), repeated("splitters", math.Float64bits(splitter))
	for _, k := range []kind{
		{doubleWordLane, "Whole", repeated("wholeInfinity", lanes.Infinity<<32|lanes.Infinity), ones, splitters},
		{floatLane, "Float", repeated("floatInfinity", math.Float64bits(math.Inf(1))), ones, splitters},
	} {
		k.descend()
		k.foldRows()
		k.measure()
	}
	if isa.vectorBytes == ymmBytes {
		transpose()
	}
}

// repeated declares a constant YMM vector.
func repeated(name string, word uint64) operand.Mem {
	at := build.GLOBL(name, build.RODATA|build.NOPTR)
	for offset := 0; offset < ymmBytes; offset += 8 {
		build.DATA(offset, operand.U64(word))
	}
	return at
}

// infinity returns a vector that reaches nothing, which only AVX-512 has a register for.
func (k kind) infinity() operand.Op {
	if isa.vectorBytes == zmmBytes {
		return broadcast(k.infinite)
	}
	return k.infinite
}

func (k kind) descend() {
	begin("descend"+k.name, "func(slope *Slope, seed *Row, nodes []Node, out []Row) float64")
	out, infinity := elements("out"), k.infinity()
	k.walk(infinity, func(r vectors, _ operand.Mem, longest vector) {
		r.store(out)
		advance(out, wideBytes)
		for _, v := range r {
			if isa.vectorBytes == zmmBytes {
				k.max(v, longest, k.finite(v, infinity), longest)
			} else {
				k.max(apply(isa.andNot, apply(k.equal, v, infinity), v), longest, longest)
			}
		}
	})
}

func (k kind) measure() {
	begin("measure"+k.name, "func(slope *Slope, seed *Row, nodes []Node, tallies []Tally) float64")
	tally, infinity := elements("tallies"), k.infinity()
	k.walk(infinity, func(r vectors, at operand.Mem, longest vector) { k.addRow(r, at, tally, infinity, longest) })
}

func (k kind) foldRows() {
	begin("fold"+k.name, "func(rows []Row, tallies []Tally)")
	at, tally, infinity, longest := elements("rows"), elements("tallies"), k.infinity(), isa.zero()
	loop("row", build.Load(build.Param("rows").Len(), build.GP64()), func() {
		k.addRow(load(at, wideBytes), at, tally, infinity, longest)
		advance(at, wideBytes)
	})
	end()
}

// walk computes each node's row and hands it to use, in registers that it may overwrite and in the path.
// The function returns the largest lane that use has put in longest.
func (k kind) walk(infinity operand.Op, use func(r vectors, at operand.Mem, longest vector)) {
	slope := build.Dereference(build.Param("slope"))
	field := func(name string) reg.Register { return build.Load(slope.Field(name).Base(), build.GP64()) }
	path, arcs, lengths := field("Path"), operand.Mem{Base: field("Arcs")}, operand.Mem{Base: field("Lengths")}
	node, longest := elements("nodes"), isa.zero()
	rowAt := func(depth operand.Mem) operand.Mem {
		address := build.GP64()
		build.MOVL(depth, address.As32())
		build.SHLQ(operand.U8(wideShift), address)
		build.ADDQ(path, address)
		return operand.Mem{Base: address}
	}
	r := load(pointer("seed"), wideBytes)
	loop("node", build.Load(build.Param("nodes").Len(), build.GP64()), func() {
		arc, count := build.GP64(), build.GP64()
		build.MOVL(node.Offset(startAt), arc.As32())
		build.MOVL(node.Offset(countAt), count.As32())
		loop("arc", count, func() {
			length, from := isa.vector(), rowAt(arcs.Idx(arc, shortcutBytes))
			if k.whole() {
				build.VPBROADCASTD(arcs.Idx(arc, shortcutBytes).Offset(unitsAt), length)
			} else {
				build.VBROADCASTSD(lengths.Idx(arc, 8), length)
			}
			for i, v := range r {
				k.min(apply(k.add, length, nth(from, i)), v, v)
			}
			build.INCQ(arc)
		})
		at := rowAt(node.Offset(depthAt))
		r.store(at)
		use(r, at, longest)
		isa.move(infinity, r[0])
		for _, v := range r[1:] {
			isa.move(r[0], v)
		}
		advance(node, nodeBytes)
	})
	result := k.largest(longest)
	build.VZEROUPPER()
	build.Store(result, build.ReturnIndex(0))
	build.RET()
}

// largest returns the largest lane of v as a float. It may overwrite v.
func (k kind) largest(v vector) reg.Register {
	x := reduce(k.max, v, k.bits)
	if k.whole() {
		build.VCVTDQ2PD(x, x)
	}
	return x
}
