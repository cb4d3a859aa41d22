package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is the instruction set that this run writes. It is global, as the file that avo builds is.
var isa struct {
	vocabulary
	idioms
}

// vocabulary has what differs between instruction sets only in name or size.
type vocabulary struct {
	suffix      string // of each function's name
	vectorBytes int
	vector      func() reg.VecVirtual
	move        func(from, to operand.Op)
	or, xor     instruction
	andNot      instruction // negates the operand that apply takes first
}

// marks selects lanes of one vector. In AVX2 it is a vector with ones in those lanes, and in AVX-512 a mask register.
type marks reg.Register

// idioms has the steps that each instruction set takes in a way of its own.
type idioms interface {
	zero() reg.VecVirtual
	// infinity returns a vector that reaches nothing.
	infinity(l lane) reg.VecVirtual

	// equal marks the lanes where a and b have the same bits.
	equal(l lane, a, b reg.VecVirtual) marks
	// atMost marks the lanes where a <= b.
	atMost(l lane, a, b reg.VecVirtual) marks
	// without returns the marks of m that others lacks.
	without(m, others marks) marks
	// markedBytes returns a bit for each byte of the marked lanes.
	markedBytes(l lane, m marks) reg.GPVirtual
	// erase stores v in to, with zeros in the marked lanes.
	erase(l lane, v reg.VecVirtual, m marks, to reg.VecVirtual)

	// test clears the zero flag if v has a set bit, and sets it otherwise.
	test(v reg.VecVirtual)
	// difference returns what testDifferences needs to know of two vectors. It may overwrite old.
	difference(v, old reg.VecVirtual) reg.Register
	// testDifferences takes a difference for each vector of a row. It clears the zero flag if some pair differed.
	testDifferences(differences []reg.Register)
	// differing returns the kernel.Pairs in which a row differs from one in memory.
	differing(r vectors, at operand.Mem) reg.GPVirtual

	// countEqual returns 64-bit lanes that add up to how many bytes of r equal those of value.
	// The last two arguments have 0 and -1 in every byte.
	countEqual(r vectors, value, nothing, minusOne reg.VecVirtual) reg.VecVirtual
	// bitCounter loads its constants, and returns a function that counts the set bits of a
	// kernel.Bits. The count is the total of the four 64-bit lanes of a YMM register.
	bitCounter() func(vectors) reg.VecVirtual
	// swap returns the 64-bit lanes of v with neighbouring blocks of so many bytes exchanged.
	swap(v reg.VecVirtual, bytes int) reg.VecVirtual

	// These write the bodies of the kernels whose methods have nothing in common.
	expand()
	pack()
	unpack()
}
