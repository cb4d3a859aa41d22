package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// step is what the body of a loop over arcs works with.
type step struct {
	index  reg.GPVirtual
	arc    operand.Mem
	rows   operand.Mem
	row    operand.Mem // the row that the arc leads to
	weight reg.VecVirtual
}

func rowOf(rows, arc operand.Mem) operand.Mem {
	offset := build.GP64()
	build.MOVL(arc, offset.As32())
	build.SHLQ(operand.U8(rowShift), offset)
	build.ADDQ(rows.Base, offset)
	return operand.Mem{Base: offset}
}

func prefetch(rows, arc operand.Mem, arcsAhead int) {
	ahead := rowOf(rows, arc.Offset(arcsAhead*arcBytes))
	build.PREFETCHT0(ahead)
	build.PREFETCHT0(ahead.Offset(rowBytes / 2))
}

// forArcs loops over the parameter arcs, and returns how many it began. The body may jump to "done".
func forArcs(body func(step)) reg.GPVirtual {
	rows, arc := elements("rows"), elements("arcs")
	count := build.Load(build.Param("arcs").Len(), build.GP64())
	index := counter()
	build.TESTQ(count, count)
	build.JZ(operand.LabelRef("done"))
	build.Label("loop")
	weight := isa.vector()
	build.VPBROADCASTQ(arc.Offset(arcWeight), weight)
	body(step{index, arc, rows, rowOf(rows, arc), weight})
	build.ADDQ(operand.U8(arcBytes), arc.Base)
	build.INCQ(index)
	build.CMPQ(index, count)
	build.JB(operand.LabelRef("loop"))
	build.Label("done")
	return index
}

// push has no branch on whether a row changed, which no predictor could guess.
func (l lane) push(name string, store bool) {
	l.begin(name, "func(rows []Row, from *Row, arcs []Arc, out []uint32) int")
	from, out, listed := loadRow(pointer("from")), elements("out"), counter()
	forArcs(func(s step) {
		if store {
			prefetch(s.rows, s.arc, lookahead/2)
		}
		var differences []reg.Register
		for i, old := range loadRow(s.row) {
			lowered := apply(l.min, apply(l.add, from[i], s.weight), old)
			if store {
				isa.move(lowered, nth(s.row, i))
			}
			differences = append(differences, isa.difference(lowered, old))
		}
		build.MOVL(s.index.As32(), out.Idx(listed, 4))
		changed := counter()
		isa.testDifferences(differences)
		build.SETNE(changed.As8())
		build.ADDQ(changed, listed)
	})
	build.Store(listed, build.ReturnIndex(0))
	end()
}

func (l lane) scan() {
	l.begin("scan", "func(rows []Row, spans []Span, arcs []Arc, todo, lowered []uint64, changed []Pairs)")
	rows, spans, arcs, lowered := elements("rows"), elements("spans"), elements("arcs"), elements("lowered")
	changed := elements("changed")
	id := forBits("todo", false)
	arc, left, at := operand.Mem{Base: build.GP64()}, build.GP32(), operand.Mem{Base: build.GP64()}
	build.IMUL3Q(operand.U32(spanBytes), id, arc.Base)
	build.MOVL(spans.Idx(arc.Base, 1).Offset(4), left)
	build.TESTL(left, left)
	build.JZ(operand.LabelRef("row"))
	build.MOVLQZX(spans.Idx(arc.Base, 1), arc.Base)
	build.SHLQ(operand.U8(4), arc.Base)
	build.ADDQ(arcs.Base, arc.Base)
	build.IMUL3Q(operand.U32(rowBytes), id, at.Base)
	build.ADDQ(rows.Base, at.Base)
	to := loadRow(at)

	build.Label("arc")
	prefetch(rows, arc, lookahead)
	weight, next := isa.vector(), rowOf(rows, arc)
	build.VPBROADCASTQ(arc.Offset(arcWeight), weight)
	for i := range to {
		l.min(apply(l.add, weight, nth(next, i)), to[i], to[i])
	}
	build.ADDQ(operand.U8(arcBytes), arc.Base)
	build.DECL(left)
	build.JNZ(operand.LabelRef("arc"))

	pairs, differs := isa.differing(to, at), counter()
	to.store(at)
	build.ORQ(pairs, changed.Idx(id, 8))
	build.TESTQ(pairs, pairs)
	build.SETNE(differs.As8())
	setBit(lowered, id, differs)
	build.JMP(operand.LabelRef("row"))
	build.Label("done")
	end()
}

// forBits begins a loop over the members of a bitset parameter, and with drain empties it.
// The body goes on to the next member by a jump to "row". The caller defines "done".
func forBits(name string, drain bool) (member reg.GPVirtual) {
	set, w, word, member := elements(name), build.GP64(), build.GP64(), build.GP64()
	build.MOVQ(operand.I32(-1), w)
	build.Label("word")
	build.INCQ(w)
	build.CMPQ(w, build.Load(build.Param(name).Len(), word))
	build.JGE(operand.LabelRef("done"))
	build.MOVQ(set.Idx(w, 8), word)
	if drain {
		build.MOVQ(operand.U32(0), set.Idx(w, 8))
	}
	build.Label("row")
	build.TESTQ(word, word)
	build.JZ(operand.LabelRef("word"))
	rest := build.GP64()
	build.TZCNTQ(word, member)
	build.LEAQ(operand.Mem{Base: word, Disp: -1}, rest)
	build.ANDQ(rest, word)
	build.IMUL3Q(operand.U32(64), w, rest)
	build.ADDQ(rest, member)
	return member
}

// mask gathers a kernel.Mask from the lanes that mark gives for each vector of a row.
func (l lane) mask(mark func(i int) marks) [2]reg.GPVirtual {
	var words [2]reg.GPVirtual
	for w := range words {
		perWord := 64 / isa.vectorBytes
		words[w] = isa.markedBytes(l, mark(w*perWord))
		for i := 1; i < perWord; i++ {
			higher := isa.markedBytes(l, mark(w*perWord+i))
			build.SHLQ(operand.U8(i*isa.vectorBytes), higher)
			build.ORQ(higher, words[w])
		}
	}
	return words
}

func (l lane) dependents() {
	const suspectRow, suspectBytes = 16, 24
	l.begin("dependents", "func(rows []Row, from *Row, arcs []Arc, out []Suspect) int")
	from, out, listed, infinity := loadRow(pointer("from")), elements("out"), counter(), isa.infinity(l)
	forArcs(func(s step) {
		entries := loadRow(s.row)
		words := l.mask(func(i int) marks {
			derived := isa.atMost(l, apply(l.add, from[i], s.weight), entries[i])
			return isa.without(derived, isa.equal(l, entries[i], infinity))
		})
		build.MOVQ(words[0], out)
		build.MOVQ(words[1], out.Offset(8))
		build.ORQ(words[0], words[1])
		build.JZ(operand.LabelRef("next"))
		id := build.GP32()
		build.MOVL(s.arc, id)
		build.MOVL(id, out.Offset(suspectRow))
		build.ADDQ(operand.U8(suspectBytes), out.Base)
		build.INCQ(listed)
		build.Label("next")
	})
	build.Store(listed, build.ReturnIndex(0))
	end()
}

func (l lane) vouch() {
	l.begin("vouch", "func(rows []Row, row *Row, arcs []Arc, lanes *Mask) int")
	entries, lanes := loadRow(pointer("row")), pointer("lanes")
	open := [2]reg.GPVirtual{build.GP64(), build.GP64()}
	build.MOVQ(lanes, open[0])
	build.MOVQ(lanes.Offset(8), open[1])
	read := forArcs(func(s step) {
		next := loadRow(s.row)
		words := l.mask(func(i int) marks {
			derived := isa.atMost(l, apply(l.add, next[i], s.weight), entries[i])
			return isa.without(derived, isa.atMost(l, entries[i], next[i]))
		})
		for w := range words {
			build.NOTQ(words[w])
			build.ANDQ(words[w], open[w])
		}
		build.MOVQ(open[0], words[0])
		build.ORQ(open[1], words[0])
		build.JNZ(operand.LabelRef("next"))
		build.INCQ(s.index)
		build.JMP(operand.LabelRef("done"))
		build.Label("next")
	})
	build.MOVQ(open[0], lanes)
	build.MOVQ(open[1], lanes.Offset(8))
	build.Store(read, build.ReturnIndex(0))
	end()
}

// setBit ors value, which is 0 or 1, into bit i of a bitset. It overwrites value.
func setBit(set operand.Mem, i reg.Register, value reg.GPVirtual) {
	word := build.GP64()
	build.MOVQ(i, reg.RCX)
	build.SHLQ(reg.CL, value)
	build.MOVQ(i, word)
	build.SHRQ(operand.U8(6), word)
	build.ORQ(value, set.Idx(word, 8))
}
