package format

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// readParquet reads a flat table as it would the same in CSV. The "line" of an error is the row.
func readParquet(b *builder) error {
	t := parquetTable{builder: b}
	if err := t.readFile(); err != nil {
		return err
	}
	for _, p := range b.in.following {
		if err := b.within(p, t.readFile); err != nil {
			return err
		}
	}
	b.noteTimesAsWeights()
	return nil
}

// parquetTable is what the parts of a table share.
type parquetTable struct {
	*builder
	rows    *edgeListReader
	columns [][]string
}

func (t *parquetTable) readFile() (err error) {
	limit := cmp.Or(t.opts.MaxBytes/4, math.MaxInt64-1)
	data, err := io.ReadAll(io.LimitReader(t.in, limit+1))
	if err != nil || int64(len(data)) > limit {
		return t.in.errorAt(0, "the file is too big for memory")
	}
	// The library trusts some of a file's offsets.
	defer func() {
		if fault := recover(); fault != nil {
			err = t.in.errorAt(0, "the Parquet file is damaged: %v", fault)
		}
	}()
	if len(data) < 12 || !bytes.HasSuffix(data, []byte("PAR1")) {
		return t.in.errorAt(0, "the Parquet file is cut short; copy it again")
	}
	file, err := openParquet(data, limit)
	if err != nil {
		return t.in.errorAt(0, "the Parquet file is damaged: %v", err)
	}
	if err := t.admit(0, len(t.edges)+int(file.NumRows())); err != nil {
		return err
	}
	if t.rows == nil {
		if t.rows, err = parquetLayout(t.builder, file); err != nil {
			return err
		}
		t.columns = file.Schema().Columns()
	} else if !slices.EqualFunc(t.columns, file.Schema().Columns(), slices.Equal) {
		return t.in.errorAt(0, "the columns differ from those of the first part; give every part the same columns")
	}
	spellings, err := t.rows.spellings(file)
	if err != nil {
		return err
	}
	for _, group := range file.RowGroups() {
		if err := t.rows.readGroup(group, spellings); err != nil {
			return err
		}
	}
	if int64(t.in.line) != file.NumRows() {
		return t.in.errorAt(0, "the Parquet file is damaged: it counts %d rows, but has %d", file.NumRows(), t.in.line)
	}
	return nil
}

// openParquet refuses metadata that is not all there, and pages that claim more than limit bytes.
func openParquet(data []byte, limit int64) (*parquet.File, error) {
	end := len(data) - 8
	start := end - int(binary.LittleEndian.Uint32(data[end:]))
	if start < 0 || !(&thrift{rest: data[start:end]}).skip(thriftStruct, 0) {
		return nil, errors.New("its footer is malformed")
	}
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	for _, group := range file.Metadata().RowGroups {
		for _, column := range group.Columns {
			first, size := cmp.Or(column.MetaData.DictionaryPageOffset, column.MetaData.DataPageOffset), column.MetaData.TotalCompressedSize
			if first < 0 || size < 0 || size > int64(len(data))-first || !pagesFit(data[first:first+size], limit) {
				return nil, errors.New("a page is malformed, or too big for memory")
			}
		}
	}
	return file, nil
}

func pagesFit(chunk []byte, limit int64) bool {
	var stored, claimed int64
	pages := thrift{rest: chunk, visit: func(depth, field int, value int64) {
		switch {
		case depth == 0 && field == 3:
			stored = value
		case depth == 0 && field == 2: // the size once unpacked
			claimed = max(claimed, value)
		case depth == 1 && field == 1: // the number of values
			claimed = max(claimed, 8*min(value, math.MaxInt32))
		}
	}}
	for len(pages.rest) > 0 {
		if stored = 0; !pages.skip(thriftStruct, 0) || !pages.drop(uint64(stored)) {
			return false
		}
	}
	return claimed <= limit
}

func parquetLayout(b *builder, file *parquet.File) (*edgeListReader, error) {
	schema := file.Schema()
	var header, sample []string
	for column, path := range schema.Columns() {
		leaf, _ := schema.Lookup(path...)
		cell := "text"
		if isNumeric(leaf.Node.Type()) || isHalfFloat(file, column) {
			cell = "1"
		}
		header, sample = append(header, strings.Join(path, ".")), append(sample, cell)
	}
	roles, err := b.columns.resolve(header, table{sample})
	if err != nil {
		return nil, b.in.errorAt(0, "%v", err)
	}
	if len(roles) > len(header) {
		return nil, b.in.errorAt(0, "--columns lists %d roles, but there are %d columns", len(roles), len(header))
	}
	r := &edgeListReader{builder: b, layout: layout{maxWidth: len(header)}}
	if err := r.assign(b, roles, header); err != nil {
		return nil, err
	}
	return r, nil
}

// spellings returns the spelling of each column in use, and nil for the others.
func (r *edgeListReader) spellings(file *parquet.File) ([]spelling, error) {
	schema := file.Schema()
	paths := schema.Columns()
	spellings := make([]spelling, len(paths))
	for _, column := range []int{r.source, r.target, r.layout.weight, r.time, r.until, r.kind} {
		if column < 0 {
			continue
		}
		leaf, _ := schema.Lookup(paths[column]...)
		if leaf.MaxRepetitionLevel > 0 && column != r.kind {
			return nil, r.in.errorAt(0, "the column %s is a list; save one edge in each row", quote(strings.Join(paths[column], ".")))
		}
		if spellings[column] = spellingOf(leaf.Node.Type()); isHalfFloat(file, column) {
			spellings[column] = appendHalfFloat
		}
	}
	return spellings, nil
}

func (r *edgeListReader) readGroup(group parquet.RowGroup, spellings []spelling) error {
	rows, batch, fields := group.Rows(), make([]parquet.Row, 1024), make([][]byte, len(spellings))
	defer func() { _ = rows.Close() }()
	for {
		n, err := rows.ReadRows(batch)
		for _, row := range batch[:n] {
			for i := range fields {
				fields[i] = fields[i][:0]
			}
			for _, value := range row {
				if column := value.Column(); spellings[column] != nil && !value.IsNull() {
					fields[column] = spellings[column](fields[column][:0], value)
				}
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
