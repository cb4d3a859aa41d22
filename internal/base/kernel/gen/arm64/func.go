package arm64

import (
	"bytes"
	"fmt"
)

// Reg is a general register.
type Reg uint8

func (r Reg) String() string { return fmt.Sprintf("R%d", uint8(r)) }

// The registers from R16 to R18 belong to the linker and the platform,
// and those from R27 on to the assembler and the runtime.
const firstReserved, lastReserved, lastUsable Reg = 16, 18, 26

// Func is a function that is being written.
type Func struct {
	text      bytes.Buffer
	arguments map[string]int // offsets from FP
	frame     int
	nextReg   Reg
	nextVec   Vec
}

// Asmf adds one instruction in Go's syntax.
func (f *Func) Asmf(format string, operands ...any) {
	fmt.Fprintf(&f.text, "\t%s\n", fmt.Sprintf(format, operands...))
}

// Label names the next instruction.
func (f *Func) Label(name string) { fmt.Fprintf(&f.text, "\n%s:\n", name) }

// Reg returns a register that is not in use.
func (f *Func) Reg() Reg {
	if f.nextReg == firstReserved {
		f.nextReg = lastReserved + 1
	}
	if f.nextReg > lastUsable {
		panic("out of general registers")
	}
	f.nextReg++
	return f.nextReg - 1
}

// Scope calls body, and frees the registers of both kinds that it took.
func (f *Func) Scope(body func()) {
	reg, vec := f.nextReg, f.nextVec
	body()
	f.nextReg, f.nextVec = reg, vec
}

// Int returns a new register that holds value.
func (f *Func) Int(value uint64) Reg {
	r := f.Reg()
	f.Asmf("MOVD $%#x, %v", value, r)
	return r
}

// Param loads a parameter that is not a slice.
func (f *Func) Param(name string) Reg {
	r := f.Reg()
	f.Asmf("MOVD %s, %v", f.argument(name), r)
	return r
}

// Base loads the address of the first element of a slice parameter.
func (f *Func) Base(name string) Reg { return f.Param(name + "_base") }

// Len loads the length of a slice parameter.
func (f *Func) Len(name string) Reg { return f.Param(name + "_len") }

// Result returns the operand in which the function leaves its result.
func (f *Func) Result() string { return f.argument("ret") }

func (f *Func) argument(name string) string {
	offset, ok := f.arguments[name]
	if !ok {
		panic("no argument " + name)
	}
	return fmt.Sprintf("%s+%d(FP)", name, offset)
}

// Local returns the address of size new bytes on the stack.
func (f *Func) Local(size int) Reg {
	f.frame += size
	r := f.Reg()
	f.Asmf("MOVD $local-%d(SP), %v", f.frame, r)
	return r
}

// Element returns the address of an element of an array whose elements have 2 to the shift bytes.
func (f *Func) Element(array, index Reg, shift int) Reg {
	at := f.Reg()
	f.Asmf("ADD %v<<%d, %v, %v", index, shift, array, at)
	return at
}

// Indirect is Element for an index that is a uint32 in memory, at an offset from list.
func (f *Func) Indirect(array, list Reg, offset string, shift int) Reg {
	at := f.Reg()
	f.Asmf("MOVWU %s(%v), %v", offset, list, at)
	f.Asmf("ADD %v<<%d, %v, %[1]v", at, shift, array)
	return at
}

// Repeat runs body as often as count says, and leaves count at 0.
// Body may leave the loop by a jump to the label name + "Done".
func (f *Func) Repeat(name string, count Reg, body func()) {
	f.Asmf("CBZ %v, %sDone", count, name)
	f.Label(name)
	f.Scope(body)
	f.Asmf("SUB $1, %v", count)
	f.Asmf("CBNZ %v, %s", count, name)
	f.Label(name + "Done")
}
