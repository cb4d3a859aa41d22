package results

import (
	"fmt"
	"io"
	"math"
	"reflect"

	"github.com/parquet-go/parquet-go"

	"github.com/tidegraph/tidegraph/graph"
)

func columnType(column Field) reflect.Type {
	kind := [...]reflect.Type{
		Number: reflect.TypeFor[float64](), Integer: reflect.TypeFor[int64](), Boolean: reflect.TypeFor[bool](), Vertex: reflect.TypeFor[string](),
	}[column.Type]
	if column.Optional {
		return reflect.PointerTo(kind)
	}
	return kind
}

// parquetValue returns a cell for column number i. Only that of an optional column has a level of definition.
func (s *Sheet) parquetValue(i int, x float64) parquet.Value {
	column := s.Columns[i]
	defined := 0
	if column.Optional {
		if math.IsNaN(x) {
			return parquet.NullValue().Level(0, 0, i)
		}
		defined = 1
	}
	value := parquet.DoubleValue(x)
	switch column.Type {
	case Integer:
		value = parquet.Int64Value(int64(x))
	case Boolean:
		value = parquet.BooleanValue(x != 0)
	case Vertex:
		value = parquet.ByteArrayValue([]byte(s.VertexName(graph.Vertex(x))))
	}
	return value.Level(0, defined, i)
}

// WriteParquet writes the columns of the CSV file, with names as they are.
func (s *Sheet) WriteParquet(w io.Writer) error {
	// Only a schema made from a struct keeps its columns in order.
	fields := make([]reflect.StructField, len(s.Columns))
	for i, column := range s.Columns {
		fields[i] = reflect.StructField{Name: fmt.Sprint("Column", i), Type: columnType(column), Tag: reflect.StructTag(fmt.Sprintf("parquet:%q", column.Name))}
	}
	schema := parquet.NewSchema("results", parquet.SchemaOf(reflect.New(reflect.StructOf(fields)).Interface()))
	writer := parquet.NewWriter(w, schema, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(1<<20))
	rows := []parquet.Row{make(parquet.Row, len(fields))}
	for _, table := range s.Tables {
		for row := range table.Len() {
			for i := range table {
				rows[0][i] = s.parquetValue(i, table[i].At(row))
			}
			if _, err := writer.WriteRows(rows); err != nil {
				return err
			}
		}
	}
	return writer.Close()
}
