package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

// transpose turns four lanes of eight rows at a time. Each register takes half from one row, and half from the fourth after it.
func transpose() {
	const height, width, laneBytes = 8, 4, 4
	begin("transposeWhole", "func(rows, out []Row)")
	from, to, bands := elements("rows"), elements("out"), build.GP64()
	build.MOVQ(operand.U32(lanes.WholeLanes/height), bands)
	loop("band", bands, func() {
		for lane := 0; lane < lanes.WholeLanes; lane += width {
			var v [width]vector
			for i := range v {
				v[i] = build.YMM()
				build.VBROADCASTF128(from.Offset(i*wideBytes+lane*laneBytes), v[i])
				build.VINSERTF128(operand.U8(1), from.Offset((i+width)*wideBytes+lane*laneBytes), v[i], v[i])
			}
			for i, interleave := range []instruction{build.VUNPCKLPS, build.VUNPCKHPS} {
				a, b := apply(interleave, v[0], v[1]), apply(interleave, v[2], v[3])
				build.VMOVDQU(apply(build.VUNPCKLPD, a, b), to.Offset((lane+2*i)*wideBytes))
				build.VMOVDQU(apply(build.VUNPCKHPD, a, b), to.Offset((lane+2*i+1)*wideBytes))
			}
		}
		advance(from, height*wideBytes)
		advance(to, ymmBytes)
	})
	end()
}
