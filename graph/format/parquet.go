package format

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// readParquet reads a flat table as it would the same in CSV. The "line" of an error is the row.
func readParquet(b *builder) (err error) {
	limit := cmp.Or(b.opts.MaxBytes/4, math.MaxInt64-1)
	data, err := io.ReadAll(io.LimitReader(b.in, limit+1))
	if err != nil || int64(len(data)) > limit {
		return b.in.errorAt(0, "the file is too big for memory")
	}
	// The library trusts some of a file's offsets.
	defer func() {
		if fault := recover(); fault != nil {
			err = b.in.errorAt(0, "the Parquet file is damaged: %v", fault)
		}
	}()
	if n := len(data); n < 12 || !bytes.HasSuffix(data, []byte("PAR1")) || int(binary.LittleEndian.Uint32(data[n-8:])) > n {
		return b.in.errorAt(0, "the Parquet file is cut short; copy it again")
	}
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return b.in.errorAt(0, "the Parquet file is damaged: %v", err)
	}
	if err := b.admit(0, int(file.NumRows())); err != nil {
		return err
	}
	r, perSecond, err := parquetLayout(b, file.Schema())
	for _, group := range file.RowGroups() {
		if err == nil {
			err = r.readGroup(group, perSecond)
		}
	}
	if err == nil {
		r.endRows()
	}
	return err
}

// parquetLayout also returns, for each column of dates or times, how many of its units make a second.
func parquetLayout(b *builder, schema *parquet.Schema) (r *edgeListReader, perSecond []float64, err error) {
	var header, sample []string
	for _, path := range schema.Columns() {
		leaf, _ := schema.Lookup(path...)
		kind, rate, cell := strings.ToUpper(leaf.Node.Type().String()), 0.0, "1"
		for word, units := range map[string]float64{"DATE": 1.0 / 86400, "MILLIS": 1e3, "MICROS": 1e6, "NANOS": 1e9} {
			if strings.Contains(kind, word) {
				rate = units
			}
		}
		if leaf.Node.Type().Kind() == parquet.ByteArray || rate != 0 {
			cell = "text"
		}
		if strings.Contains(kind, "DECIMAL") || strings.Contains(kind, "INT96") || leaf.MaxRepetitionLevel > 0 {
			rate = -1
		}
		header, sample, perSecond = append(header, strings.Join(path, ".")), append(sample, cell), append(perSecond, rate)
	}
	roles, err := b.columns.resolve(header, table{sample})
	if err != nil {
		return nil, nil, b.in.errorAt(0, "%v", err)
	}
	r = &edgeListReader{builder: b, layout: layout{maxWidth: len(header)}}
	if err := r.assign(b, roles, header); err != nil {
		return nil, nil, err
	}
	for _, column := range []int{r.source, r.target, r.layout.weight, r.time} {
		if column >= len(header) || column >= 0 && perSecond[column] < 0 {
			return nil, nil, b.in.errorAt(0, "column %d is missing, or is a list, DECIMAL or INT96; save it as text, integers, floats or timestamps", column+1)
		}
	}
	return r, perSecond, nil
}

func (r *edgeListReader) readGroup(group parquet.RowGroup, perSecond []float64) error {
	rows, batch, fields := group.Rows(), make([]parquet.Row, 1024), make([][]byte, len(perSecond))
	defer func() { _ = rows.Close() }()
	for {
		n, err := rows.ReadRows(batch)
		for _, row := range batch[:n] {
			for _, value := range row {
				column := value.Column()
				fields[column] = appendValue(fields[column][:0], value, perSecond[column])
			}
			r.in.line++
			if err := r.readRow(fields); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil || n == 0 {
			return r.in.errorf("the Parquet file is damaged: %v", cmp.Or(err, io.ErrNoProgress))
		}
	}
}

func appendValue(text []byte, value parquet.Value, perSecond float64) []byte {
	switch kind := value.Kind(); {
	case value.IsNull():
		return text
	case perSecond > 0:
		return strconv.AppendFloat(text, float64(value.Int64())/perSecond, 'f', -1, 64)
	case kind == parquet.Int32 || kind == parquet.Int64:
		return strconv.AppendInt(text, value.Int64(), 10)
	case kind == parquet.Float:
		return strconv.AppendFloat(text, float64(value.Float()), 'f', -1, 32)
	case kind == parquet.Double:
		return strconv.AppendFloat(text, value.Double(), 'f', -1, 64)
	case kind == parquet.ByteArray:
		return append(text, value.ByteArray()...)
	case kind == parquet.FixedLenByteArray: // such as a UUID
		return hex.AppendEncode(text, value.ByteArray())
	}
	return append(text, value.String()...)
}
