package main

import "github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"

// placeValues has bit i set in byte i.
const placeValues = 0x8040201008040201

// byteMask gathers a bit from each byte of marks, which are all ones or all zeros, and overwrites them.
// NEON has no instruction for that, so each byte keeps its place value, and neighbours are added up.
// Eight vectors give a whole vector of bits. Fewer need more ADDP.
func byteMask(f *arm64.Func, marks []arm64.Vec, places arm64.Vec) arm64.Vec {
	for _, v := range marks {
		f.Do(arm64.AND, v, v, places)
	}
	return f.Combine(arm64.ADDP(arm64.B), marks)
}

// setBit ors value, which is 0 or 1, into bit i of a bitset.
func setBit(f *arm64.Func, set, i, value arm64.Reg) {
	f.Scope(func() {
		w, word, bit := f.Reg(), f.Reg(), f.Reg()
		f.Asmf("LSR $6, %v, %v", i, w)
		f.Asmf("LSL %v, %v, %v", i, value, bit) // the shift is modulo 64
		f.Asmf("MOVD (%v)(%v<<3), %v", set, w, word)
		f.Asmf("ORR %v, %v", bit, word)
		f.Asmf("MOVD %v, (%v)(%v<<3)", word, set, w)
	})
}

// forBits loops over the members of a bitset parameter, and with drain empties it.
// The body may go on to the next member by a jump to "member".
func forBits(f *arm64.Func, name string, drain bool, body func(member arm64.Reg)) {
	set, first := f.Base(name), f.Int(0)
	f.Repeat("word", f.Len(name), func() {
		word, member, rest := f.Reg(), f.Reg(), f.Reg()
		f.Asmf("MOVD.P 8(%v), %v", set, word)
		if drain {
			f.Asmf("MOVD ZR, -8(%v)", set)
		}
		f.Label("member")
		f.Asmf("CBZ %v, memberDone", word)
		f.Asmf("RBIT %v, %v", word, member)
		f.Asmf("CLZ %v, %[1]v", member)
		f.Asmf("ADD %v, %v", first, member)
		f.Asmf("SUB $1, %v, %v", word, rest)
		f.Asmf("AND %v, %v", rest, word)
		body(member)
		f.Asmf("B member")
		f.Label("memberDone")
		f.Asmf("ADD $64, %v", first)
	})
}
