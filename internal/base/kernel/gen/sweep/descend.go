package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layouts of lanes.Node and lanes.Arc.
const (
	startAt, countAt, depthAt, nodeBytes = 0, 4, 8, 12
	unitsAt, arcBytes                    = 4, 8
)

func (k kind) descend() {
	begin("descend"+k.name, "func(slope *Slope, seed *Row, nodes []Node, out []Row) float64")
	out := elements("out")
	k.walk(func(r row, _ operand.Mem, longest vector) {
		r.store(out)
		advance(out, rowBytes)
		for _, v := range r {
			k.max(apply(andNot, apply(k.equal, v, k.infinite), v), longest, longest)
		}
	})
}

func (k kind) measure() {
	begin("measure"+k.name, "func(slope *Slope, seed *Row, nodes []Node, tallies []Tally) float64")
	tally := elements("tallies")
	k.walk(func(r row, at operand.Mem, longest vector) {
		k.addRow(r, at, tally, longest)
		advance(tally, tallyBytes)
	})
}

// walk computes each node's row and hands it to use, in registers and in the path.
// The function returns the largest lane that use has put in longest.
func (k kind) walk(use func(r row, at operand.Mem, longest vector)) {
	slope := build.Dereference(build.Param("slope"))
	field := func(name string) reg.Register { return build.Load(slope.Field(name).Base(), build.GP64()) }
	path, arcs, lengths := field("Path"), operand.Mem{Base: field("Arcs")}, operand.Mem{Base: field("Lengths")}
	node, longest := elements("nodes"), zero()
	rowAt := func(depth operand.Mem) operand.Mem {
		address := build.GP64()
		build.MOVL(depth, address.As32())
		build.SHLQ(operand.U8(rowShift), address)
		build.ADDQ(path, address)
		return operand.Mem{Base: address}
	}
	r := load(operand.Mem{Base: build.Load(build.Param("seed"), build.GP64())})
	repeat("node", build.Load(build.Param("nodes").Len(), build.GP64()), func() {
		arc, count := build.GP64(), build.GP64()
		build.MOVL(node.Offset(startAt), arc.As32())
		build.MOVL(node.Offset(countAt), count.As32())
		repeat("arc", count, func() {
			length, from := build.YMM(), rowAt(arcs.Idx(arc, arcBytes))
			if k.whole() {
				build.VPBROADCASTD(arcs.Idx(arc, arcBytes).Offset(unitsAt), length)
			} else {
				build.VBROADCASTSD(lengths.Idx(arc, 8), length)
			}
			for i, v := range r {
				k.min(apply(k.add, length, from.Offset(i*vectorBytes)), v, v)
			}
			build.INCQ(arc)
		})
		at := rowAt(node.Offset(depthAt))
		r.store(at)
		use(r, at, longest)
		build.VMOVDQU(k.infinite, r[0])
		for _, v := range r[1:] {
			build.VMOVDQA(r[0], v)
		}
		advance(node, nodeBytes)
	})
	result := k.largest(longest)
	build.VZEROUPPER()
	build.Store(result, build.ReturnIndex(0))
	build.RET()
}
