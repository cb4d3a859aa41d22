package format

import "encoding/binary"

// The types of Thrift's compact protocol.
const (
	thriftTrue = 1 + iota
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // Parquet has no maps
	thriftStruct
)

// thrift is the unread part of Parquet's metadata. The Parquet library allocates for any length
// that it reads there, so each structure is first skipped here, to see that its bytes exist.
type thrift struct {
	rest  []byte
	visit func(depth, field int, value int64) // if set, it sees each int32 of a structure
}

func (t *thrift) drop(n uint64) bool {
	if n > uint64(len(t.rest)) {
		return false
	}
	t.rest = t.rest[n:]
	return true
}

func (t *thrift) varint() (uint64, bool) {
	value, n := binary.Uvarint(t.rest)
	return value, n > 0 && t.drop(uint64(n))
}

// head returns the two halves of the byte that begins a field or a list.
func (t *thrift) head() (number uint64, kind byte, ok bool) {
	if len(t.rest) == 0 {
		return 0, 0, false
	}
	first := t.rest[0]
	return uint64(first >> 4), first & 15, t.drop(1)
}

// skip reports whether a whole value of the given type came next.
func (t *thrift) skip(kind byte, depth int) bool {
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		return t.drop(1)
	case thriftInt16, thriftInt32, thriftInt64:
		_, ok := t.varint()
		return ok
	case thriftDouble:
		return t.drop(8)
	case thriftBinary:
		length, ok := t.varint()
		return ok && t.drop(length)
	case thriftList, thriftSet:
		length, item, ok := t.head()
		if length == 15 {
			length, ok = t.varint()
		}
		for ; ok && length > 0; length-- {
			ok = depth < deepestNesting && t.skip(item, depth+1)
		}
		return ok
	}
	return kind == thriftStruct && depth < deepestNesting && t.skipFields(depth)
}

func (t *thrift) skipFields(depth int) bool {
	for field := 0; ; {
		delta, kind, ok := t.head()
		if !ok || kind == 0 {
			return ok && delta == 0
		}
		if field += int(delta); delta == 0 {
			id, _ := binary.Varint(t.rest)
			field, ok = int(id), t.skip(thriftInt16, depth)
		}
		if value, _ := binary.Varint(t.rest); kind == thriftInt32 && t.visit != nil {
			t.visit(depth, field, value)
		}
		if !ok || kind > thriftFalse && !t.skip(kind, depth+1) { // a field's type holds its truth value
			return false
		}
	}
}
