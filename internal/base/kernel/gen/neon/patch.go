package main

import "github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"

// forChunks calls move for each vector of a row, with the control that a table has for its byte
// of the parameter pairs, and with the address of its selected bytes in the message.
func forChunks(f *arm64.Func, table string, message arm64.Reg, move func(i int, control arm64.Vec, packed arm64.Reg)) {
	pairs, controls, counts := f.Param("pairs"), f.Reg(), f.Vec()
	f.Asmf("MOVD $·%s(SB), %v", table, controls)
	f.Asmf("FMOVD %v, %s", pairs, counts.F())
	// One product gives all running totals: byte i is twice the number of pairs before chunk i.
	starts := f.Low(f.New(arm64.CNT, counts))
	f.Asmf("MUL %v, %v", f.Int(0x0202020202020200), starts)
	for i := range rowVecs {
		f.Scope(func() {
			selection, packed, control := f.Reg(), f.Reg(), f.Vec()
			f.Asmf("UBFX $%d, %v, $8, %v", 8*i, pairs, selection)
			f.Asmf("FMOVQ (%v), %s", f.Element(controls, selection, 4), control.F())
			f.Asmf("UBFX $%d, %v, $8, %v", 8*i, starts, packed)
			f.Asmf("ADD %v, %v", message, packed)
			move(i, control, packed)
		})
	}
}

func pack(f *arm64.Func) {
	row := f.Load(rowVecs, f.Param("row"), 0)
	forChunks(f, "packers", f.Param("to"), func(i int, control arm64.Vec, packed arm64.Reg) {
		f.Asmf("FMOVQ %s, (%v)", f.New(arm64.TBL, row[i], control).F(), packed)
	})
}

func unpack(f *arm64.Func) {
	at := f.Param("row")
	row := f.Load(rowVecs, at, 0)
	forChunks(f, "unpackers", f.Param("from"), func(i int, control arm64.Vec, packed arm64.Reg) {
		bytes := f.Vec()
		f.Asmf("FMOVQ (%v), %s", packed, bytes.F())
		f.Do(arm64.TBX, row[i], bytes, control)
	})
	f.Store(row, at, 0)
}

// differing returns the kernel.Pairs in which a row differs from the one at an address.
func differing(f *arm64.Func, row []arm64.Vec, at arm64.Reg, places arm64.Vec) arm64.Reg {
	equal, marks := f.Load(rowVecs, at, 0), make([]arm64.Vec, rowVecs/2)
	f.Each(arm64.CMEQ(arm64.H), equal, equal, row)
	for i := range marks {
		marks[i] = f.New(arm64.UZP1(arm64.B), equal[2*i], equal[2*i+1])
	}
	nibbles := byteMask(f, marks, places)
	pairs := f.Low(f.New(arm64.ADDP(arm64.B), nibbles, nibbles))
	f.Asmf("MVN %v, %[1]v", pairs)
	return pairs
}
