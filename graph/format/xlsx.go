package format

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// mostWorkbook bounds what a workbook unpacks to, all of which is held in memory.
const mostWorkbook = 1 << 30

func isWorkbook(archive *zip.Reader) bool {
	return slices.ContainsFunc(archive.File, func(file *zip.File) bool { return strings.HasPrefix(file.Name, "xl/workbook.") })
}

func refuseAsWorkbook(b *builder) error {
	return b.in.errorAt(0, "this is no .xlsx workbook; leave out --format, or save it as .xlsx without a password")
}

// openSheet makes the first visible sheet the input, as CSV with a line for each row, so that the rules of tables apply.
func (b *builder) openSheet(packed *io.SectionReader, archive *zip.Reader) (err error) {
	limit := min(unpackLimit(packed.Size()), mostWorkbook, cmp.Or(b.opts.MaxBytes/4, mostWorkbook))
	if packed.Size() > limit || exceeds(archive.File, limit) {
		return b.in.errorAt(0, "the workbook unpacks to more than its limit of %d MiB; save the sheet as CSV", limit>>20)
	}
	// The library trusts some of a file's indexes.
	defer func() {
		if fault := recover(); fault != nil {
			err = b.in.errorAt(0, "the workbook is damaged: %v", fault)
		}
	}()
	if err := checkSheets(archive); err != nil {
		return b.in.errorAt(0, "the workbook is damaged: %v", err)
	}
	text, err := b.sheetText(packed, limit)
	if err != nil {
		return b.in.errorAt(0, "cannot read the workbook: %v; save the sheet as CSV", err)
	}
	if strings.EqualFold(b.opts.Format, "xlsx") {
		b.opts.Format = ""
	}
	b.in = &input{name: b.in.name}
	return b.in.start(bytes.NewReader(text))
}

// checkSheets finds malformed XML, which the library takes for the end of a sheet.
func checkSheets(archive *zip.Reader) error {
	for _, file := range archive.File {
		if path.Dir(file.Name) != "xl/worksheets" || path.Ext(file.Name) != ".xml" {
			continue
		}
		sheet, err := file.Open() // it holds nothing that needs closing
		if err != nil {
			return err
		}
		for decoder := xml.NewDecoder(sheet); err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}

func (b *builder) sheetText(packed io.Reader, limit int64) ([]byte, error) {
	// With equal limits, the library writes no temporary files.
	book, err := excelize.OpenReader(packed, excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, err
	}
	defer func() { _ = book.Close() }()
	sheets := slices.DeleteFunc(book.GetSheetList(), func(name string) bool {
		visible, _ := book.GetSheetVisible(name)
		return !visible
	})
	switch len(sheets) {
	case 0:
		return nil, errors.New("it has no visible sheet")
	case 1:
		b.notef("The table is the workbook's sheet %s.", quote(sheets[0]))
	default:
		b.warnf("Only the first of the workbook's %d sheets, %s, is read.", len(sheets), quote(sheets[0]))
	}
	rows, err := sheetRows(book, sheets[0], limit)
	if err != nil {
		return nil, err
	}
	return sheetCSV(rows, limit)
}

var (
	// shownAsDate matches a number as a date format displays it.
	shownAsDate  = pattern(`(?i)^\d+[-/.]\d+[-/.]\d+($|\s)|^\d+-\d+$|\d年|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b`)
	errHugeSheet = fmt.Errorf("the sheet has more cells than its size allows, or than the limit of %d MiB", mostWorkbook>>20)
)

// sheetRows returns values as stored rather than as shown, which may be rounded. Dates become ISO 8601.
func sheetRows(book *excelize.File, sheet string, limit int64) (rows table, err error) {
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	shown, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	properties, _ := book.GetWorkbookProps()
	from1904, dated := properties.Date1904 != nil && *properties.Date1904, false
	for stored.Next() {
		values, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		const bytesPerCell = 16
		if limit -= bytesPerCell * int64(1+len(values)); limit < 0 {
			return nil, errHugeSheet
		}
		// Formatting is slow, so it goes on only if the first rows have a date.
		if (dated || len(rows) < sampleRows) && shown.Next() {
			texts, _ := shown.Columns()
			for i, text := range texts[:min(len(texts), len(values))] {
				days, err := strconv.ParseFloat(values[i], 64)
				if err != nil || text == values[i] || !shownAsDate().MatchString(text) {
					continue
				}
				if date, err := excelize.ExcelDateToTime(days, from1904); err == nil {
					values[i], dated = strings.TrimSuffix(date.Round(time.Second).Format(time.DateTime), " 00:00:00"), true
				}
			}
		}
		rows = append(rows, values)
	}
	return rows, stored.Error()
}

// sheetCSV leaves out the empty columns to the left of the table, and quotes all text.
func sheetCSV(rows table, limit int64) (text []byte, _ error) {
	margin, width := excelize.MaxColumns, 0
	for _, r := range rows {
		if first := slices.IndexFunc(r, func(cell string) bool { return cell != "" }); first >= 0 {
			margin, width = min(margin, first), max(width, len(r))
		}
	}
	for _, r := range rows {
		r = r[min(margin, len(r)):]
		if len(r) == 1 && isComment([]byte(r[0])) {
			text, r = append(text, oneLine(r[0])...), nil
		}
		for i := 0; len(r) > 0 && i < width-margin; i++ {
			if i > 0 {
				text = append(text, ',')
			}
			switch {
			case i >= len(r), r[i] == "", r[i] == "#N/A":
			case r[i] == `\N`, isNumber(r[i]) && !strings.Contains(r[i], ","):
				text = append(text, r[i]...)
			default:
				text = append(append(append(text, '"'), strings.ReplaceAll(oneLine(strings.TrimSpace(r[i])), `"`, `""`)...), '"')
			}
			if int64(len(text)) > limit { // cells can share one long string
				return nil, errHugeSheet
			}
		}
		if text = append(text, '\n'); int64(len(text)) > limit {
			return nil, errHugeSheet
		}
	}
	return text, nil
}
