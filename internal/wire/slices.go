package wire

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"unsafe"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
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
	return e.EncodeBytes(memoryOf(v.Interface().([]T)))
}

func decodeRaw[T any](d *msgpack.Decoder, v reflect.Value) error {
	length, err := d.DecodeBytesLen()
	if err != nil || length < 0 {
		v.SetZero()
		return err
	}
	size := int(reflect.TypeFor[T]().Size())
	frame, known := d.Buffered().(*bytes.Reader)
	if length%size != 0 || known && length > frame.Len() {
		return fmt.Errorf("a %v cannot take %d bytes here", v.Type(), length)
	}
	values := make([]T, length/size)
	v.Set(reflect.ValueOf(values))
	return d.ReadFull(memoryOf(values))
}

func memoryOf[T any](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(values[0])))
}
