package arm64

import (
	"fmt"
	"math"
)

// VecBytes is the size of a vector register.
const VecBytes = 16

// Vec is a vector register.
type Vec uint8

func (v Vec) String() string { return fmt.Sprintf("V%d", uint8(v)) }

// F returns the name of the register in scalar instructions, and in loads and stores.
func (v Vec) F() string { return fmt.Sprintf("F%d", uint8(v)) }

// Vec returns a vector register that is not in use.
func (f *Func) Vec() Vec {
	if f.nextVec == 32 {
		panic("out of vector registers")
	}
	f.nextVec++
	return f.nextVec - 1
}

// Vecs returns n vector registers that are not in use.
func (f *Func) Vecs(n int) []Vec {
	vs := make([]Vec, n)
	for i := range vs {
		vs[i] = f.Vec()
	}
	return vs
}

// Splat returns a new vector with word in both halves.
func (f *Func) Splat(word uint64) Vec {
	v := f.Vec()
	if word == 0 {
		f.Asmf("VMOVI $0, %v.B16", v)
	} else {
		f.Scope(func() { f.Asmf("VDUP %v, %v.D2", f.Int(word), v) })
	}
	return v
}

// Float returns a new vector with value in both halves.
func (f *Func) Float(value float64) Vec { return f.Splat(math.Float64bits(value)) }

// Low returns the low half of v in a new general register.
func (f *Func) Low(v Vec) Reg {
	r := f.Reg()
	f.Asmf("FMOVD %s, %v", v.F(), r)
	return r
}

// Load returns n new vectors, filled from an offset past at. N is even, and the offset is
// a multiple of VecBytes that keeps them within 1 KiB, or else the assembler would use R27.
func (f *Func) Load(n int, at Reg, offset int) []Vec {
	vs := f.Vecs(n)
	for i := 0; i < n; i += 2 {
		f.Asmf("FLDPQ %d(%v), (%s, %s)", offset+i*VecBytes, at, vs[i].F(), vs[i+1].F())
	}
	return vs
}

// Store is the reverse of Load.
func (f *Func) Store(vs []Vec, at Reg, offset int) {
	for i := 0; i < len(vs); i += 2 {
		f.Asmf("FSTPQ (%s, %s), %d(%v)", vs[i].F(), vs[i+1].F(), offset+i*VecBytes, at)
	}
}

// Do sets to to op of the operands.
func (f *Func) Do(op Op, to Vec, operands ...Vec) {
	word, text := op.encode(to, operands)
	f.Asmf("WORD $%#08x // %s", word, text)
}

// New returns op of the operands in a new register.
func (f *Func) New(op Op, operands ...Vec) Vec {
	to := f.Vec()
	f.Do(op, to, operands...)
	return to
}

// Each sets to[i] to op of a[i] and b[i].
func (f *Func) Each(op Op, to, a, b []Vec) {
	for i := range to {
		f.Do(op, to[i], a[i], b[i])
	}
}

// Combine joins neighbours with op until one vector is left, which it returns in a new register.
// The number of vectors is a power of two, and at least 2.
func (f *Func) Combine(op Op, vs []Vec) Vec {
	result := f.Vec()
	f.Scope(func() {
		joined := append([]Vec{result}, f.Vecs(len(vs)/2-1)...)
		for ; len(vs) > 1; vs = joined[:len(vs)/2] {
			for i := range len(vs) / 2 {
				f.Do(op, joined[i], vs[2*i], vs[2*i+1])
			}
		}
	})
	return result
}

// Nonzero returns a new general register that is 0 only if all of v is.
func (f *Func) Nonzero(v Vec) Reg { return f.Low(f.New(UMAXP(S), v, v)) }
