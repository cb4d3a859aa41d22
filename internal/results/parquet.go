package results

import (
	"fmt"
	"io"
	"reflect"

	"github.com/parquet-go/parquet-go"

	"github.com/tidegraph/tidegraph/graph"
)

func columnType(column Field) reflect.Type {
	switch {
	case column.Type == Vertex && column.Optional:
		return reflect.TypeFor[*string]()
	case column.Type == Vertex:
		return reflect.TypeFor[string]()
	case column.Type == Integer:
		return reflect.TypeFor[int64]()
	}
	return reflect.TypeFor[float64]()
}

// WriteParquet writes the columns of the CSV file, with names as they are.
func (s *Sheet) WriteParquet(w io.Writer, names *graph.Names) error {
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
			for i, column := range table {
				value, defined := parquet.NullValue(), 0
				switch kind := fields[i].Type.Kind(); {
				case kind == reflect.Float64:
					value = parquet.DoubleValue(column.Numbers[row])
				case kind == reflect.Int64:
					value = parquet.Int64Value(int64(column.Numbers[row]))
				case column.Vertices[row] != graph.NoVertex:
					if value = parquet.ByteArrayValue([]byte(names.Name(column.Vertices[row]))); kind == reflect.Pointer {
						defined = 1
					}
				}
				rows[0][i] = value.Level(0, defined, i)
			}
			if _, err := writer.WriteRows(rows); err != nil {
				return err
			}
		}
	}
	return writer.Close()
}
