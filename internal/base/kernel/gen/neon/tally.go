package main

import "github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"

// tallier adds rows to the elements of the parameter tallies, which are lanes.Tally, one after another.
type tallier struct {
	lane
	tally                         arm64.Reg
	infinity, zero, one, splitter arm64.Vec
}

func (l lane) newTallier(f *arm64.Func) tallier {
	return tallier{l, f.Base("tallies"), f.Splat(l.infinity), f.Splat(0), f.Float(1), f.Float(splitter)}
}

// addRow adds the row at an address to the next tally. It returns a vector whose low half is the longest finite lane.
func (t tallier) addRow(f *arm64.Func, at arm64.Reg) arm64.Vec {
	top, missing, squares := f.Splat(0), f.Splat(0), f.Splat(0)
	forFinite := func(body func(v arm64.Vec)) {
		forVecs(f, wideVecs, at, func(_ int, v arm64.Vec) {
			f.Scope(func() {
				infinite := f.New(arm64.CMEQ(t.size), v, t.infinity)
				f.Do(arm64.BIC, v, v, infinite)
				f.Do(arm64.SUB(t.size), missing, missing, infinite) // a mark is -1
				f.Do(t.max, top, top, v)
				body(v)
			})
		})
	}
	f.Scope(func() {
		sum := t.sumWhole
		if t.size == arm64.D {
			sum = t.sumFloats
		}
		high, low := sum(f, forFinite, squares)
		t.update(f, "FMOVQ", "High", func(held arm64.Vec) arm64.Vec {
			total := f.Vec()
			addExactly(f, total, low, held, high)
			return total
		})
		t.update(f, "FMOVQ", "Low", func(held arm64.Vec) arm64.Vec { return f.New(arm64.FADD, held, low) })
	})

	longest := t.largestFloat(f, top)
	t.update(f, "FMOVD", "Longest", func(held arm64.Vec) arm64.Vec { return f.New(arm64.FMAX, held, longest) })
	t.update(f, "FMOVD", "Squares", func(held arm64.Vec) arm64.Vec {
		return f.New(arm64.FADD, held, f.New(arm64.FADDP, squares, squares))
	})
	t.update(f, "FMOVD", "Reached", func(held arm64.Vec) arm64.Vec {
		all := f.New(arm64.ADD(arm64.D), held, f.Splat(wideBytes>>t.size))
		return f.New(arm64.SUB(arm64.D), all, f.New(arm64.UADDLV(arm64.S), missing))
	})
	f.Asmf("ADD $Tally__size, %v", t.tally)
	return longest
}

// update replaces a field of the tally, which the instruction move loads and stores.
func (t tallier) update(f *arm64.Func, move, field string, change func(held arm64.Vec) arm64.Vec) {
	f.Scope(func() {
		held := f.Vec()
		f.Asmf("%s Tally_%s(%v), %s", move, field, t.tally, held.F())
		f.Asmf("%s %s, Tally_%s(%v)", move, change(held).F(), field, t.tally)
	})
}

// sumWhole returns the two parts of a row's sums, with farness and harmonic side by side
// as in a tally, and adds to squares. No sum but that of the squares rounds.
func (t tallier) sumWhole(f *arm64.Func, forFinite func(func(arm64.Vec)), squares arm64.Vec) (high, low arm64.Vec) {
	farness, h := f.Splat(0), harmonic{f.Splat(0), f.Splat(0), t.zero, t.one, t.splitter}
	forFinite(func(v arm64.Vec) {
		widen(f, v, t.size, t.zero, func(d arm64.Vec) {
			f.Do(arm64.FADD, farness, farness, d)
			f.Do(arm64.FMLA, squares, d, d)
			h.add(f, d)
		})
	})
	return f.New(arm64.FADDP, farness, h.coarse), f.New(arm64.FADDP, t.zero, h.fine)
}

// sumFloats is sumWhole for float lanes, with the rounding errors as the low parts.
func (t tallier) sumFloats(f *arm64.Func, forFinite func(func(arm64.Vec)), squares arm64.Vec) (high, low arm64.Vec) {
	farness, inverses := newCompensated(f), newCompensated(f)
	forFinite(func(d arm64.Vec) {
		f.Do(arm64.FMLA, squares, d, d)
		farness.add(f, d)
		invert(f, d, t.one, t.zero)
		inverses.add(f, d)
	})
	high, low = f.Vec(), f.New(arm64.FADDP, farness.errors, inverses.errors)
	addExactly(f, high, low, f.New(arm64.ZIP1(arm64.D), farness.sum, inverses.sum), f.New(arm64.ZIP2(arm64.D), farness.sum, inverses.sum))
	return high, low
}

// compensated is a running sum with its rounding errors. The sum changes
// places with spare at each term, so add belongs in code without loops.
type compensated struct{ sum, spare, errors arm64.Vec }

func newCompensated(f *arm64.Func) *compensated { return &compensated{f.Splat(0), f.Vec(), f.Splat(0)} }

func (c *compensated) add(f *arm64.Func, term arm64.Vec) {
	addExactly(f, c.spare, c.errors, c.sum, term)
	c.sum, c.spare = c.spare, c.sum
}
