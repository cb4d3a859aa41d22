package graph

import (
	"bytes"

	metro "github.com/dgryski/go-metro"
)

// Names maps vertex names to dense ids, in order of first appearance. A name
// is any text, compared byte for byte: "7" and "007" are two vertices.
// Any number of goroutines may read it while none interns.
type Names struct {
	text  []byte // every name, end to end
	start []int  // the name of v is text[start[v]:start[v+1]]

	// A name is in one or both of two indexes, each holding id+1 so that zero
	// is empty. A number too large for numbered when it came is in slots.
	numbered []Vertex // by the value of a plain decimal name
	slots    []uint64 // linear probing; the name's hash is the upper half
	hashed   int      // slots in use
}

// The numbered index may reach numberedFloor entries plus numberedPerName for
// each name, so that a few large numbers cannot claim much memory.
const (
	numberedFloor   = 1 << 20
	numberedPerName = 16
)

// NewNames returns an empty set of names.
func NewNames() *Names {
	return &Names{start: []int{0}, slots: make([]uint64, 16)}
}

// Len returns the number of names; their ids are 0 to Len()-1.
func (n *Names) Len() int { return len(n.start) - 1 }

// Name returns the name of v, which must be below Len.
func (n *Names) Name(v Vertex) string { return string(n.bytes(v)) }

// Size returns the bytes of memory that the names and their indexes hold.
func (n *Names) Size() int64 {
	return int64(cap(n.text) + 8*cap(n.start) + 4*cap(n.numbered) + 8*cap(n.slots))
}

// Lookup returns the id of a name, or NoVertex and false if it has none.
func (n *Names) Lookup(name string) (Vertex, bool) {
	text := []byte(name)
	v := n.findNumbered(decimal(text))
	if v == NoVertex {
		v = n.findHashed(text)
	}
	return v, v != NoVertex
}

// Intern returns the id of a name, giving a new name the next id.
func (n *Names) Intern(name string) Vertex { return n.InternBytes([]byte(name)) }

// InternBytes is Intern for a name in a buffer, which it does not keep.
func (n *Names) InternBytes(name []byte) Vertex {
	number := decimal(name)
	if v := n.findNumbered(number); v != NoVertex {
		return v
	}
	v := n.findHashed(name)
	if v == NoVertex {
		v = Vertex(n.Len())
		n.text = append(n.text, name...)
		n.start = append(n.start, len(n.text))
		if number < 0 || number >= numberedFloor+numberedPerName*n.Len() {
			n.addHashed(name, v)
			return v
		}
	}
	if number >= 0 && number < numberedFloor+numberedPerName*n.Len() {
		if missing := number + 1 - len(n.numbered); missing > 0 {
			n.numbered = append(n.numbered, make([]Vertex, missing)...)
		}
		n.numbered[number] = v + 1
	}
	return v
}

func (n *Names) bytes(v Vertex) []byte { return n.text[n.start[v]:n.start[v+1]] }

func (n *Names) findNumbered(number int) Vertex {
	if uint(number) < uint(len(n.numbered)) {
		return n.numbered[number] - 1 // an empty entry wraps to NoVertex
	}
	return NoVertex
}

func (n *Names) findHashed(name []byte) Vertex {
	if n.hashed == 0 {
		return NoVertex
	}
	hash, mask := metro.Hash64(name, 0)>>32, uint64(len(n.slots)-1)
	for i := hash & mask; n.slots[i] != 0; i = (i + 1) & mask {
		if v := Vertex(n.slots[i]) - 1; n.slots[i]>>32 == hash && bytes.Equal(n.bytes(v), name) {
			return v
		}
	}
	return NoVertex
}

func (n *Names) addHashed(name []byte, v Vertex) {
	if n.hashed++; 2*n.hashed > len(n.slots) {
		old := n.slots
		n.slots = make([]uint64, 2*len(old))
		for _, slot := range old {
			if slot != 0 {
				n.place(slot)
			}
		}
	}
	n.place(metro.Hash64(name, 0)>>32<<32 | uint64(v+1))
}

func (n *Names) place(slot uint64) {
	mask := uint64(len(n.slots) - 1)
	i := slot >> 32 & mask
	for n.slots[i] != 0 {
		i = (i + 1) & mask
	}
	n.slots[i] = slot
}

// decimal returns the value of up to nine digits with no leading zero, and -1
// for any other name. No two names share a value.
func decimal(name []byte) int {
	if len(name) == 0 || len(name) > 9 || (name[0] == '0' && len(name) > 1) {
		return -1
	}
	value := 0
	for _, c := range name {
		if c-'0' > 9 {
			return -1
		}
		value = value*10 + int(c-'0')
	}
	return value
}
