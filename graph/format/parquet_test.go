package format_test

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding"
	metadata "github.com/parquet-go/parquet-go/format"

	"github.com/tidegraph/tidegraph/graph/format"
)

// halfType is FLOAT16, for which the library has no type.
type halfType struct{ parquet.Type }

func (halfType) LogicalType() *metadata.LogicalType {
	return &metadata.LogicalType{Value: &metadata.Float16Type{}}
}

// Names show a value exactly as it is spelled for weights and times too.
func TestParquetTypesUnderEveryEncoding(t *testing.T) {
	plain := []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary}
	floats := append(plain[:2:2], &parquet.ByteStreamSplit)
	integers := append(floats[:3:3], &parquet.DeltaBinaryPacked)
	fixed := append(floats[:3:3], &parquet.DeltaByteArray)
	texts := append(plain[:2:2], &parquet.DeltaByteArray, &parquet.DeltaLengthByteArray)
	for _, c := range []struct {
		node      parquet.Node
		encodings []encoding.Encoding
		value     parquet.Value
		want      string
	}{
		{parquet.Leaf(parquet.BooleanType), append(plain[:2:2], &parquet.RLE), parquet.BooleanValue(true), "true"},
		{parquet.Leaf(parquet.Int32Type), integers, parquet.Int32Value(math.MinInt32), "-2147483648"},
		{parquet.Int(8), integers, parquet.Int32Value(-5), "-5"},
		{parquet.Uint(32), integers, parquet.Int32Value(-1), "4294967295"},
		{parquet.Date(), integers, parquet.Int32Value(-2), "-172800"},
		{parquet.Decimal(2, 9, parquet.Int32Type), integers, parquet.Int32Value(-150), "-150e-2"},
		{parquet.Int(64), integers, parquet.Int64Value(math.MinInt64), "-9223372036854775808"},
		{parquet.Uint(64), integers, parquet.Int64Value(-1), "18446744073709551615"},
		{parquet.Timestamp(parquet.Millisecond), integers, parquet.Int64Value(-1500), "-1.5"},
		{parquet.Decimal(1, 18, parquet.Int64Type), integers, parquet.Int64Value(-15), "-15e-1"},
		{parquet.Leaf(parquet.Int96Type), plain, parquet.Int96Value(deprecated.Int96{0, 0, 2440587}), "-86400"},
		{parquet.Leaf(parquet.FloatType), floats, parquet.FloatValue(-0.1), "-0.1"},
		{parquet.Leaf(parquet.DoubleType), floats, parquet.DoubleValue(-0.1), "-0.1"},
		{parquet.String(), texts, parquet.ByteArrayValue([]byte("é")), "é"},
		{parquet.Leaf(parquet.ByteArrayType), texts, parquet.ByteArrayValue([]byte{255}), "ff"},
		{parquet.Decimal(1, 4, parquet.FixedLenByteArrayType(2)), fixed, parquet.FixedLenByteArrayValue([]byte{255, 241}), "-15e-1"},
		{parquet.Leaf(halfType{parquet.FixedLenByteArrayType(2)}), fixed, parquet.FixedLenByteArrayValue([]byte{0, 0xc1}), "-2.5"},
		{parquet.UUID(), fixed, parquet.FixedLenByteArrayValue(bytes.Repeat([]byte{0xab}, 16)), "abababababababababababababababab"},
	} {
		for _, coding := range c.encodings {
			for variant := range 4 {
				node, level, version := parquet.Encoded(c.node, coding), variant%2, 1+variant/2
				if level == 1 {
					node = parquet.Optional(node)
				}
				t.Run(fmt.Sprint(c.node.Type(), coding, variant), func(t *testing.T) {
					var file bytes.Buffer
					w := parquet.NewWriter(&file, parquet.NewSchema("t", parquet.Group{"source": node, "target": parquet.String()}), parquet.DataPageVersion(version))
					for range 40 { // enough for the vectorised decoders
						_, err := w.WriteRows([]parquet.Row{{c.value.Level(0, level, 0), parquet.ValueOf("z").Level(0, 0, 1)}})
						must(t, err)
					}
					must(t, w.Close())
					if got := outcome(format.Read(&file, "in", format.Options{})); got != "2 "+c.want+"-z:1" {
						t.Errorf("got %s, want the name %s", got, c.want)
					}
				})
			}
		}
	}
}
