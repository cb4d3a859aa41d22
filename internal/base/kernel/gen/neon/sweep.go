package main

import "github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"

// A lanes.Row is twice as wide as a kernel.Row, and takes half of the registers.
const (
	wideShift = 8
	wideBytes = 1 << wideShift
	wideVecs  = wideBytes / arm64.VecBytes
)

// sweepKernels returns the kernels of package lanes, whose type Set has their contracts.
func sweepKernels() *arm64.File {
	file := arm64.NewFile("lanes")
	for _, kind := range []struct {
		name string
		lane
	}{{"Whole", lanes[arm64.S]}, {"Float", lanes[arm64.D]}} {
		file.Func("descend"+kind.name, "func(slope *Slope, seed *Row, nodes []Node, out []Row) float64", kind.descend)
		file.Func("fold"+kind.name, "func(rows []Row, tallies []Tally)", kind.foldRows)
		file.Func("measure"+kind.name, "func(slope *Slope, seed *Row, nodes []Node, tallies []Tally) float64", kind.measure)
	}
	file.Func("transposeWhole", "func(rows, out []Row)", transpose)
	return file
}

func (l lane) descend(f *arm64.Func) {
	out, infinity, longest := f.Base("out"), f.Splat(l.infinity), f.Splat(0)
	l.forNodes(f, infinity, func(at arm64.Reg) {
		row := f.Load(wideVecs, at, 0)
		f.Store(row, out, 0)
		f.Asmf("ADD $%d, %v", wideBytes, out)
		for _, v := range row {
			f.Scope(func() { f.Do(arm64.BIC, v, v, f.New(arm64.CMEQ(l.size), v, infinity)) })
		}
		f.Do(l.max, longest, longest, f.Combine(l.max, row))
	})
	f.Asmf("FMOVD %s, %s", l.largestFloat(f, longest).F(), f.Result())
}

func (l lane) measure(f *arm64.Func) {
	t, longest := l.newTallier(f), f.Splat(0)
	l.forNodes(f, t.infinity, func(at arm64.Reg) { f.Do(arm64.FMAX, longest, longest, t.addRow(f, at)) })
	f.Asmf("FMOVD %s, %s", longest.F(), f.Result())
}

func (l lane) foldRows(f *arm64.Func) {
	t, at := l.newTallier(f), f.Base("rows")
	f.Repeat("row", f.Len("rows"), func() {
		t.addRow(f, at)
		f.Asmf("ADD $%d, %v", wideBytes, at)
	})
}

// forNodes computes each node's row, and gives use its address in the path.
// The row's registers are free by then, because a tally needs them.
func (l lane) forNodes(f *arm64.Func, infinity arm64.Vec, use func(at arm64.Reg)) {
	slope, seed, node, blank := f.Param("slope"), f.Param("seed"), f.Base("nodes"), f.Local(wideBytes)
	for i := 0; i < wideVecs; i += 2 {
		f.Store([]arm64.Vec{infinity, infinity}, blank, i*arm64.VecBytes)
	}
	field := func(name string) arm64.Reg {
		r := f.Reg()
		f.Asmf("MOVD Slope_%s(%v), %v", name, slope, r)
		return r
	}
	path, arcs, lengths := field("Path"), field("Arcs"), field("Lengths")
	f.Repeat("node", f.Len("nodes"), func() {
		at := f.Indirect(path, node, "Node_Depth", wideShift)
		f.Scope(func() {
			row, index, count := f.Load(wideVecs, seed, 0), f.Reg(), f.Reg()
			f.Asmf("MOVWU Node_Start(%v), %v", node, index)
			f.Asmf("MOVWU Node_Count(%v), %v", node, count)
			f.Repeat("arc", count, func() {
				arc, length := f.Element(arcs, index, 3), f.Vec()
				from := f.Indirect(path, arc, "Arc_Depth", wideShift)
				if l.size == arm64.D {
					f.Asmf("VLD1R (%v), [%v.D2]", f.Element(lengths, index, 3), length)
				} else {
					f.Asmf("ADD $Arc_Units, %v", arc)
					f.Asmf("VLD1R (%v), [%v.S4]", arc, length)
				}
				l.lower(f, row, from, length)
				f.Asmf("ADD $1, %v", index)
			})
			f.Store(row, at, 0)
		})
		use(at)
		f.Asmf("MOVD %v, %v", blank, seed)
		f.Asmf("ADD $Node__size, %v", node)
	})
}

// largestFloat returns a vector whose low half is the largest lane of v as a float64. It overwrites v.
func (l lane) largestFloat(f *arm64.Func, v arm64.Vec) arm64.Vec {
	return l.toFloat(f, l.reduce(f, v, arm64.UMAXV, arm64.FMAXP))
}

// transpose turns squares of four whole lanes by four rows.
func transpose(f *arm64.Func) {
	const side = 4
	from, to := f.Base("rows"), f.Base("out")
	f.Repeat("band", f.Int(wideVecs), func() {
		for square := range wideVecs {
			f.Scope(func() {
				v := f.Vecs(side)
				for i := range v {
					f.Asmf("FMOVQ %d(%v), %s", i*wideBytes+square*arm64.VecBytes, from, v[i].F())
				}
				for i, zip := range []func(arm64.Size) arm64.Op{arm64.ZIP1, arm64.ZIP2} {
					a, b := f.New(zip(arm64.S), v[0], v[1]), f.New(zip(arm64.S), v[2], v[3])
					offset := (square*side + 2*i) * wideBytes
					f.Asmf("FMOVQ %s, %d(%v)", f.New(arm64.ZIP1(arm64.D), a, b).F(), offset, to)
					f.Asmf("FMOVQ %s, %d(%v)", f.New(arm64.ZIP2(arm64.D), a, b).F(), offset+wideBytes, to)
				}
			})
		}
		f.Asmf("ADD $%d, %v", side*wideBytes, from)
		f.Asmf("ADD $%d, %v", arm64.VecBytes, to)
	})
}
