package wire

import (
	"fmt"
	"math"
	"reflect"
	"unsafe"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
)

// A part holds millions of numbers, and msgpack would reflect on each. Slices
// of these types travel instead as one binary value holding their memory, which
// every supported platform (64-bit, little-endian) lays out alike.
func init() {
	registerRaw[graph.Vertex]()
	registerRaw[graph.Edge]()
	registerRaw[graph.Change]()
	registerRaw[dvr.Tally]()
	registerRaw[dvr.Moments]()
	registerRaw[graph.EdgeChange]()
	registerRaw[search.Shift]()
	registerRaw[uint32]()
	registerRaw[int64]()
	registerRaw[float64]()
}

// registerRaw needs a T without pointers, of which every bit pattern is a value.
func registerRaw[T any]() {
	msgpack.Register([]T(nil), encodeRaw[T], decodeRaw[T])
}

func encodeRaw[T any](e *msgpack.Encoder, v reflect.Value) error {
	// msgpack counts bytes in 32 bits, and its encoder would cut a larger count silently.
	if size := uint64(v.Len()) * uint64(v.Type().Elem().Size()); size > math.MaxUint32 {
		return fmt.Errorf("a list of %d bytes is beyond the limit of 4 GiB for one worker; use more workers", size)
	}
	memory := memoryOf(v.Interface().([]T))
	if out, ok := e.Writer().(*outgoing); ok && len(memory) >= attachFrom {
		out.attachments = append(out.attachments, memory)
		return e.EncodeBytesLen(len(memory))
	}
	return e.EncodeBytes(memory)
}

func decodeRaw[T any](d *msgpack.Decoder, v reflect.Value) error {
	length, err := d.DecodeBytesLen()
	if err != nil || length < 0 {
		v.SetZero()
		return err
	}
	size := int(reflect.TypeFor[T]().Size())
	in, linked := d.Buffered().(*incoming)
	attached := linked && length >= attachFrom
	frame, known := d.Buffered().(interface{ Len() int })
	if length%size != 0 || known && !attached && length > frame.Len() {
		return fmt.Errorf("a %v cannot take %d bytes here", v.Type(), length)
	}
	if attached {
		values, err := receive[T](in, length)
		v.Set(reflect.ValueOf(values))
		return err
	}
	values := make([]T, length/size)
	v.Set(reflect.ValueOf(values))
	return d.ReadFull(memoryOf(values))
}

func memoryOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
}
