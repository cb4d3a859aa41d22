package arm64

import (
	"fmt"
	"strings"
)

// Size is the width of the integer lanes of a vector, as instructions encode it.
type Size uint32

// Lanes of 8, 16, 32 and 64 bits.
const (
	B Size = iota
	H
	S
	D
)

func (s Size) vector() string { return [...]string{"v#.16b", "v#.8h", "v#.4s", "v#.2d"}[s] }
func (s Size) scalar() string { return [...]string{"b#", "h#", "s#", "d#"}[s] }

// Op is a vector instruction without its registers. Go's assembler lacks many of them,
// so all are written as words, each with a comment that says how GNU objdump reads it.
type Op struct {
	name     string
	word     uint32
	operands []string // the destination first, with # for the number of the register
}

func (op Op) encode(to Vec, operands []Vec) (word uint32, text string) {
	if 1+len(operands) != len(op.operands) {
		panic("wrong number of operands for " + op.name)
	}
	word, names := op.word, make([]string, len(op.operands))
	for i, v := range append([]Vec{to}, operands...) {
		word |= uint32(v) << [...]int{0, 5, 16}[i]
		names[i] = strings.Replace(op.operands[i], "#", fmt.Sprint(uint8(v)), 1)
	}
	return word, op.name + " " + strings.Join(names, ", ")
}

const sizeShift = 22

func binary(name string, word uint32, s Size) Op {
	return Op{name, word, []string{s.vector(), s.vector(), s.vector()}}
}

func sized(name string, word uint32) func(Size) Op {
	return func(s Size) Op { return binary(name, word|uint32(s)<<sizeShift, s) }
}

func across(name string, word uint32, widening Size) func(Size) Op {
	return func(s Size) Op {
		return Op{name, word | uint32(s)<<sizeShift, []string{(s + widening).scalar(), s.vector()}}
	}
}

// Operations on unsigned lanes. Comparisons give a lane of ones or of zeros. Minima and maxima have no size D.
var (
	ADD   = sized("add", 0x4e208400)
	SUB   = sized("sub", 0x6e208400)
	UQADD = sized("uqadd", 0x6e200c00) // saturates
	UMIN  = sized("umin", 0x6e206c00)
	UMAX  = sized("umax", 0x6e206400)
	CMEQ  = sized("cmeq", 0x6e208c00)
	CMHI  = sized("cmhi", 0x6e203400)  // a > b
	CMHS  = sized("cmhs", 0x6e203c00)  // a >= b
	CMTST = sized("cmtst", 0x4e208c00) // a&b != 0
)

// Operations on the lanes of a followed by those of b.
var (
	ADDP  = sized("addp", 0x4e20bc00)  // sums of neighbours
	UMAXP = sized("umaxp", 0x6e20a400) // maxima of neighbours
	UZP1  = sized("uzp1", 0x4e001800)  // the even lanes
	ZIP1  = sized("zip1", 0x4e003800)  // the low halves, interleaved
	ZIP2  = sized("zip2", 0x4e007800)  // the high halves, interleaved
)

// Operations across the lanes of one vector. They clear the rest of the destination.
var (
	UMINV  = across("uminv", 0x6e31a800, 0)
	UMAXV  = across("umaxv", 0x6e30a800, 0)
	UADDLV = across("uaddlv", 0x6e303800, 1) // the sum, twice as wide
)

// Operations on bits and bytes.
var (
	AND = binary("and", 0x4e201c00, B)
	BIC = binary("bic", 0x4e601c00, B) // a &^ b
	ORR = binary("orr", 0x4ea01c00, B)
	EOR = binary("eor", 0x6e201c00, B)
	ORN = binary("orn", 0x4ee01c00, B) // a | ^b
	// CNT counts the bits of each byte.
	CNT = Op{"cnt", 0x4e205800, []string{"v#.16b", "v#.16b"}}
	// TBL picks the bytes of a at the indexes in b, and gives 0 for an index out of range.
	TBL = Op{"tbl", 0x4e000000, []string{"v#.16b", "{v#.16b}", "v#.16b"}}
	// TBX is TBL that keeps the destination's byte for an index out of range.
	TBX = Op{"tbx", 0x4e001000, TBL.operands}
)

// These add to two 64-bit lanes the products of the low, or of the high, 32-bit lanes.
var (
	UMLAL  = Op{"umlal", 0x2ea08000, []string{"v#.2d", "v#.2s", "v#.2s"}}
	UMLAL2 = Op{"umlal2", 0x6ea08000, []string{"v#.2d", "v#.4s", "v#.4s"}}
)

// Operations on float64 lanes. Those that end in P join neighbours, as ADDP does.
var (
	FADD  = binary("fadd", 0x4e60d400, D)
	FSUB  = binary("fsub", 0x4ee0d400, D)
	FMUL  = binary("fmul", 0x6e60dc00, D)
	FDIV  = binary("fdiv", 0x6e60fc00, D)
	FMIN  = binary("fmin", 0x4ee0f400, D)
	FMAX  = binary("fmax", 0x4e60f400, D)
	FCMGT = binary("fcmgt", 0x6ee0e400, D)
	FCMGE = binary("fcmge", 0x6e60e400, D)
	FADDP = binary("faddp", 0x6e60d400, D)
	FMINP = binary("fminp", 0x6ee0f400, D)
	FMAXP = binary("fmaxp", 0x6e60f400, D)
	// FMLA adds the product to the destination, and rounds once.
	FMLA = binary("fmla", 0x4e60cc00, D)
	// UCVTF converts from uint64.
	UCVTF = Op{"ucvtf", 0x6e61d800, []string{"v#.2d", "v#.2d"}}
)
