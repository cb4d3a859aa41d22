package format

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/tidegraph/tidegraph/graph"
)

var errBadBatch = errors.New("the encoded batch is malformed")

func hasEdge(op graph.Op) bool { return op == graph.SetEdge || op == graph.DeleteEdge }

// Add appends a change. Only an edge's change has a to, and only SetEdge a weight.
// Names must not be empty.
func (b *Batch) Add(op graph.Op, from, to string, weight float64) {
	b.text = append(b.text, from...)
	c := namedChange{op: op, from: uint32(len(b.text)), weight: weight}
	if hasEdge(op) {
		b.text = append(b.text, to...)
	}
	c.to = uint32(len(b.text))
	b.changes = append(b.changes, c)
}

// AppendBinary encodes each change as its graph.Op in a byte, its one or two names each after its
// length as a uvarint, and for SetEdge the weight as a little-endian float64. It never fails.
func (b *Batch) AppendBinary(data []byte) ([]byte, error) {
	appendName := func(name []byte) { data = append(binary.AppendUvarint(data, uint64(len(name))), name...) }
	start := uint32(0)
	for _, c := range b.changes {
		data = append(data, byte(c.op))
		if appendName(b.text[start:c.from]); hasEdge(c.op) {
			appendName(b.text[c.from:c.to])
		}
		if start = c.to; c.op == graph.SetEdge {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(c.weight))
		}
	}
	return data, nil
}

// UnmarshalBinary undoes AppendBinary.
func (b *Batch) UnmarshalBinary(data []byte) error {
	*b = Batch{}
	name := func() string {
		length, n := binary.Uvarint(data)
		if n <= 0 || length > uint64(len(data)-n) {
			return ""
		}
		text := string(data[n : n+int(length)])
		data = data[n+int(length):]
		return text
	}
	for len(data) > 0 {
		op, to, weight := graph.Op(data[0]), "-", 0.0
		data = data[1:]
		from := name()
		if hasEdge(op) {
			to = name()
		}
		if op > graph.RemoveVertex || from == "" || to == "" || op == graph.SetEdge && len(data) < 8 {
			return errBadBatch
		}
		if op == graph.SetEdge {
			weight, data = math.Float64frombits(binary.LittleEndian.Uint64(data)), data[8:]
		}
		b.Add(op, from, to, weight)
	}
	return nil
}
