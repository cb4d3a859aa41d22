package main

import "github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"

func (l lane) raise(f *arm64.Func) {
	row, at, infinity := f.Base("rows"), f.Param("longest"), f.Splat(l.infinity)
	longest := f.Load(rowVecs, at, 0)
	f.Repeat("row", f.Len("rows"), func() {
		forVecs(f, rowVecs, row, func(i int, v arm64.Vec) {
			f.Do(arm64.BIC, v, v, f.New(arm64.CMEQ(l.size), v, infinity))
			f.Do(l.max, longest[i], longest[i], v)
		})
		f.Asmf("ADD $%d, %v", rowBytes, row)
	})
	f.Store(longest, at, 0)
}

func (l lane) least(f *arm64.Func) {
	least := l.smallest(f, f.Load(rowVecs, f.Param("row"), 0))
	f.Asmf("FMOVD %s, %s", l.toFloat(f, least).F(), f.Result())
}

// smallest returns a vector whose low half is the smallest lane of a row.
func (l lane) smallest(f *arm64.Func, row []arm64.Vec) arm64.Vec {
	return l.reduce(f, f.Combine(l.min, row), arm64.UMINV, arm64.FMINP)
}

// largest returns a vector whose low half is the largest lane of a row.
func (l lane) largest(f *arm64.Func, row []arm64.Vec) arm64.Vec {
	return l.reduce(f, f.Combine(l.max, row), arm64.UMAXV, arm64.FMAXP)
}

func (l lane) reduce(f *arm64.Func, v arm64.Vec, integers func(arm64.Size) arm64.Op, floats arm64.Op) arm64.Vec {
	if l.size == arm64.D {
		f.Do(floats, v, v, v)
	} else {
		f.Do(integers(l.size), v, v)
	}
	return v
}

// toFloat converts the result of smallest or largest.
func (l lane) toFloat(f *arm64.Func, v arm64.Vec) arm64.Vec {
	if l.size == arm64.D {
		return v
	}
	return f.New(arm64.UCVTF, v)
}

// fold does what all widths share: it zeroes the infinite lanes, counts the others and finds the longest.
func (l lane) fold(f *arm64.Func) {
	entries, out := f.Load(rowVecs, f.Param("row"), 0), f.Param("out")
	var least arm64.Reg
	if l.size == arm64.B {
		least = f.Low(l.smallest(f, entries))
	}
	f.Scope(func() {
		reached := l.keepFinite(f, entries)
		f.Asmf("MOVD %v, Tally_Reached(%v)", reached, out)
	})
	longest := l.largest(f, entries)
	f.Asmf("FMOVD %s, Tally_Longest(%v)", l.toFloat(f, longest).F(), out)
	if l.size == arm64.D {
		sumFloats(f, entries, out)
		return
	}

	farness, h := l.total(f, entries), newHarmonic(f)
	f.Asmf("FMOVD %s, Tally_Farness(%v)", f.New(arm64.UCVTF, farness).F(), out)
	f.Asmf("MOVD ZR, (Tally_Farness+8)(%v)", out)
	if l.size == arm64.B {
		h.addBytes(f, entries, least, f.Low(longest))
	} else {
		for _, v := range entries {
			widen(f, v, l.size, h.zero, func(d arm64.Vec) { h.add(f, d) })
		}
		f.Do(arm64.FADDP, h.coarse, h.coarse, h.coarse)
		f.Do(arm64.FADDP, h.fine, h.fine, h.fine)
	}
	f.Asmf("FSTPD (%s, %s), Tally_Harmonic(%v)", h.coarse.F(), h.fine.F(), out)
}

// keepFinite zeroes the infinite lanes of a row, and returns the number of the others.
func (l lane) keepFinite(f *arm64.Func, row []arm64.Vec) arm64.Reg {
	infinity, finite := f.Splat(l.infinity), f.Splat(0x0101010101010101*rowVecs)
	for _, v := range row {
		f.Scope(func() {
			infinite := f.New(arm64.CMEQ(l.size), v, infinity)
			f.Do(arm64.BIC, v, v, infinite)
			f.Do(arm64.ADD(arm64.B), finite, finite, infinite) // a mark is -1
		})
	}
	count := f.Low(f.New(arm64.UADDLV(arm64.B), finite))
	if l.size > arm64.B {
		f.Asmf("LSR $%d, %v", l.size, count)
	}
	return count
}

// total returns a vector whose low half is the sum of a row of integers.
func (l lane) total(f *arm64.Func, row []arm64.Vec) arm64.Vec {
	sum := f.Splat(0)
	for _, v := range row {
		f.Scope(func() { f.Do(arm64.ADD(arm64.D), sum, sum, f.New(arm64.UADDLV(l.size), v)) })
	}
	return sum
}

// widen gives body the integer lanes of v as float64, two at a time and in order.
func widen(f *arm64.Func, v arm64.Vec, size arm64.Size, zero arm64.Vec, body func(d arm64.Vec)) {
	if size == arm64.D {
		body(f.New(arm64.UCVTF, v))
		return
	}
	for _, half := range []arm64.Op{arm64.ZIP1(size), arm64.ZIP2(size)} {
		f.Scope(func() { widen(f, f.New(half, v, zero), size+1, zero, body) })
	}
}

// invert replaces d by 1/d, except where it is 0.
func invert(f *arm64.Func, d, one, zero arm64.Vec) {
	f.Scope(func() { f.Do(arm64.AND, d, f.New(arm64.FDIV, one, d), f.New(arm64.FCMGT, d, zero)) })
}

// splitter is the constant of that name in the portable kernels.
const splitter = 1536

// harmonic sums the reciprocals of integers. It splits each as the portable kernel does, so that no sum rounds.
type harmonic struct{ coarse, fine, zero, one, splitter arm64.Vec }

func newHarmonic(f *arm64.Func) harmonic {
	return harmonic{f.Splat(0), f.Splat(0), f.Splat(0), f.Float(1), f.Float(splitter)}
}

// add includes the reciprocals of d, times the weight if there is one. It overwrites d.
func (h harmonic) add(f *arm64.Func, d arm64.Vec, weight ...arm64.Vec) {
	invert(f, d, h.one, h.zero)
	rounded := f.New(arm64.FADD, d, h.splitter)
	f.Do(arm64.FSUB, rounded, rounded, h.splitter)
	f.Do(arm64.FSUB, d, d, rounded)
	for _, w := range weight {
		f.Do(arm64.FMUL, rounded, rounded, w)
		f.Do(arm64.FMUL, d, d, w)
	}
	f.Do(arm64.FADD, h.coarse, h.coarse, rounded)
	f.Do(arm64.FADD, h.fine, h.fine, d)
}

// addBytes counts how often each value from least to most occurs, and divides once for each,
// because the lanes of a row lie close together. It adds to the low halves only, and overwrites least.
func (h harmonic) addBytes(f *arm64.Func, row []arm64.Vec, least, most arm64.Reg) {
	f.Label("value")
	value, d, count := f.Vec(), f.Vec(), f.Splat(0)
	f.Asmf("VDUP %v, %v.B16", least, value)
	for _, v := range row {
		f.Scope(func() { f.Do(arm64.SUB(arm64.B), count, count, f.New(arm64.CMEQ(arm64.B), v, value)) })
	}
	f.Do(arm64.UADDLV(arm64.B), count, count)
	f.Do(arm64.UCVTF, count, count)
	f.Asmf("UCVTFD %v, %s", least, d.F())
	h.add(f, d, count)
	f.Asmf("ADD $1, %v", least)
	f.Asmf("CMP %v, %v", most, least)
	f.Asmf("BLS value")
}

func sumFloats(f *arm64.Func, entries []arm64.Vec, out arm64.Reg) {
	storeCompensated(f, entries, out, "Tally_Farness")
	one, zero := f.Float(1), f.Splat(0)
	for _, d := range entries {
		invert(f, d, one, zero)
	}
	storeCompensated(f, entries, out, "Tally_Harmonic")
}

// storeCompensated stores the sum of all lanes, followed by the sum of its rounding errors.
func storeCompensated(f *arm64.Func, row []arm64.Vec, out arm64.Reg, field string) {
	f.Scope(func() {
		errors := f.Splat(0)
		for len(row) > 1 {
			sums := f.Vecs(len(row) / 2)
			for i, sum := range sums {
				addExactly(f, sum, errors, row[2*i], row[2*i+1])
			}
			row = sums
		}
		sum := f.Vec()
		f.Do(arm64.FADDP, errors, errors, errors)
		addExactly(f, sum, errors, row[0], f.New(arm64.ZIP2(arm64.D), row[0], row[0]))
		f.Asmf("FSTPD (%s, %s), %s(%v)", sum.F(), errors.F(), field, out)
	})
}

// addExactly sets sum, which is neither term, to a + b, and adds the rounding error to errors, as tally.AddExactly does.
func addExactly(f *arm64.Func, sum, errors, a, b arm64.Vec) {
	f.Scope(func() {
		f.Do(arm64.FADD, sum, a, b)
		taken := f.New(arm64.FSUB, sum, a)
		lost := f.New(arm64.FSUB, a, f.New(arm64.FSUB, sum, taken))
		f.Do(arm64.FADD, lost, lost, f.New(arm64.FSUB, b, taken))
		f.Do(arm64.FADD, errors, errors, lost)
	})
}
