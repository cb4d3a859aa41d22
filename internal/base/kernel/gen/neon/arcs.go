package main

import "github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"

const arcShift = 4

// walk is the state of a loop over arcs.
type walk struct{ rows, arc, left arm64.Reg }

func walkParams(f *arm64.Func) walk { return walk{f.Base("rows"), f.Base("arcs"), f.Len("arcs")} }

// each gives body the address of the row that each arc leads to, and its weight in all lanes.
// The body may jump to "arcDone".
func (w walk) each(f *arm64.Func, body func(row arm64.Reg, weight arm64.Vec)) {
	f.Repeat("arc", w.left, func() {
		at, weight := f.Reg(), f.Vec()
		f.Asmf("ADD $Arc_Weight, %v, %v", w.arc, at)
		f.Asmf("VLD1R (%v), [%v.D2]", at, weight)
		body(f.Indirect(w.rows, w.arc, "Arc_Row", rowShift), weight)
		f.Asmf("ADD $Arc__size, %v", w.arc)
	})
}

// prefetch asks for the row of a later arc. The distances are those of the AVX2 kernels, and not tuned for arm64.
func (w walk) prefetch(f *arm64.Func, arcsAhead string) {
	row := f.Indirect(w.rows, w.arc, "("+arcsAhead+"*Arc__size+Arc_Row)", rowShift)
	f.Asmf("PRFM (%v), PLDL1KEEP", row)
	f.Asmf("PRFM %d(%v), PLDL1KEEP", rowBytes/2, row)
}

func (l lane) push(f *arm64.Func)  { l.offer(f, true) }
func (l lane) probe(f *arm64.Func) { l.offer(f, false) }

// offer has no branch on whether a row changed, which no predictor could guess.
func (l lane) offer(f *arm64.Func, store bool) {
	from, out, index, listed := f.Load(rowVecs, f.Param("from"), 0), f.Base("out"), f.Int(0), f.Int(0)
	w := walkParams(f)
	w.each(f, func(row arm64.Reg, weight arm64.Vec) {
		if store {
			w.prefetch(f, "const_Lookahead/2")
		}
		entries, lower := f.Load(rowVecs, row, 0), f.Vecs(rowVecs)
		for i, old := range entries {
			f.Scope(func() {
				sum := f.New(l.add, from[i], weight)
				f.Do(l.greater, lower[i], old, sum)
				if store {
					f.Do(l.min, old, old, sum)
				}
			})
		}
		if store {
			f.Store(entries, row, 0)
		}
		f.Asmf("MOVW %v, (%v)(%v<<2)", index, out, listed)
		f.Asmf("CMP $0, %v", f.Nonzero(f.Combine(arm64.ORR, lower)))
		f.Asmf("CINC NE, %v, %[1]v", listed)
		f.Asmf("ADD $1, %v", index)
	})
	f.Asmf("MOVD %v, %s", listed, f.Result())
}

// lower lowers to by weight + the row at an address.
func (l lane) lower(f *arm64.Func, to []arm64.Vec, row arm64.Reg, weight arm64.Vec) {
	forVecs(f, len(to), row, func(i int, v arm64.Vec) {
		f.Do(l.add, v, v, weight)
		f.Do(l.min, to[i], to[i], v)
	})
}

func (l lane) scan(f *arm64.Func) {
	rows, spans, arcs, lowered, changed := f.Base("rows"), f.Base("spans"), f.Base("arcs"), f.Base("lowered"), f.Base("changed")
	places, spanSize := f.Splat(placeValues), f.Reg()
	f.Asmf("MOVD $Span__size, %v", spanSize)
	forBits(f, "todo", false, func(id arm64.Reg) {
		span, left := f.Reg(), f.Reg()
		f.Asmf("MADD %v, %v, %v, %v", spanSize, spans, id, span)
		f.Asmf("MOVWU Span_Count(%v), %v", span, left)
		f.Asmf("CBZ %v, member", left)
		w, at := walk{rows, f.Indirect(arcs, span, "Span_Start", arcShift), left}, f.Element(rows, id, rowShift)
		to := f.Load(rowVecs, at, 0)
		w.each(f, func(row arm64.Reg, weight arm64.Vec) {
			w.prefetch(f, "const_Lookahead")
			l.lower(f, to, row, weight)
		})

		pairs, scratch := differing(f, to, at, places), f.Reg()
		f.Store(to, at, 0)
		f.Asmf("MOVD (%v)(%v<<3), %v", changed, id, scratch)
		f.Asmf("ORR %v, %v", pairs, scratch)
		f.Asmf("MOVD %v, (%v)(%v<<3)", scratch, changed, id)
		f.Asmf("CMP $0, %v", pairs)
		f.Asmf("CSET NE, %v", scratch)
		setBit(f, lowered, id, scratch)
	})
}

func (l lane) dependents(f *arm64.Func) {
	from, out, listed := f.Load(rowVecs, f.Param("from"), 0), f.Base("out"), f.Int(0)
	infinity, places, w := f.Splat(l.infinity), f.Splat(placeValues), walkParams(f)
	w.each(f, func(row arm64.Reg, weight arm64.Vec) {
		marks := f.Vecs(rowVecs)
		forVecs(f, rowVecs, row, func(i int, entry arm64.Vec) {
			derived := f.New(l.atLeast, entry, f.New(l.add, from[i], weight))
			f.Do(arm64.BIC, marks[i], derived, f.New(arm64.CMEQ(l.size), entry, infinity))
		})
		mask, id := byteMask(f, marks, places), f.Reg()
		f.Asmf("CBZ %v, next", f.Nonzero(mask))
		f.Asmf("FMOVQ %s, Suspect_Lanes(%v)", mask.F(), out)
		f.Asmf("MOVWU Arc_Row(%v), %v", w.arc, id)
		f.Asmf("MOVW %v, Suspect_Row(%v)", id, out)
		f.Asmf("ADD $Suspect__size, %v", out)
		f.Asmf("ADD $1, %v", listed)
		f.Label("next")
	})
	f.Asmf("MOVD %v, %s", listed, f.Result())
}

func (l lane) vouch(f *arm64.Func) {
	entries, mask, read := f.Load(rowVecs, f.Param("row"), 0), f.Param("lanes"), f.Int(0)
	open, places := f.Vec(), f.Splat(placeValues)
	f.Asmf("FMOVQ (%v), %s", mask, open.F())
	walkParams(f).each(f, func(row arm64.Reg, weight arm64.Vec) {
		marks := f.Vecs(rowVecs)
		forVecs(f, rowVecs, row, func(i int, next arm64.Vec) {
			derived := f.New(l.atLeast, entries[i], f.New(l.add, next, weight))
			f.Do(arm64.AND, marks[i], derived, f.New(l.greater, entries[i], next))
		})
		f.Do(arm64.BIC, open, open, byteMask(f, marks, places))
		f.Asmf("ADD $1, %v", read)
		f.Asmf("CBZ %v, arcDone", f.Nonzero(open))
	})
	f.Asmf("FMOVQ %s, (%v)", open.F(), mask)
	f.Asmf("MOVD %v, %s", read, f.Result())
}
