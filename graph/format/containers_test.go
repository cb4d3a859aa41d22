package format_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/tidegraph/tidegraph/graph/format"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// zipOf takes names and contents in turn.
func zipOf(t testing.TB, files ...string) []byte {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for i := 0; i < len(files); i += 2 {
		w, err := archive.Create(files[i])
		must(t, err)
		_, err = io.WriteString(w, files[i+1])
		must(t, err)
	}
	must(t, archive.Close())
	return packed.Bytes()
}

func gzipOf(t testing.TB, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	must(t, err)
	must(t, w.Close())
	return packed.String()
}

func parquetOf[T any](t testing.TB, rows ...T) string {
	var file bytes.Buffer
	must(t, parquet.Write(&file, rows))
	return file.String()
}

// workbook shows the third column without decimals.
func workbook(t testing.TB, corner string, rows ...[]any) []byte {
	book := excelize.NewFile()
	column, line, err := excelize.CellNameToCoordinates(corner)
	must(t, err)
	for i, row := range rows {
		cell, _ := excelize.CoordinatesToCellName(column, line+i)
		must(t, book.SetSheetRow("Sheet1", cell, &row))
	}
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 1})
	must(t, err)
	must(t, book.SetColStyle("Sheet1", "C", rounded))
	file, err := book.WriteToBuffer()
	must(t, err)
	return file.Bytes()
}

func bareWorkbook(t testing.TB, rows string) []byte {
	return zipOf(t,
		"_rels/.rels", `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml", `<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets><sheet name="S" sheetId="1" r:id="r"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/worksheets/sheet1.xml", `<worksheet><sheetData>`+rows+`</sheetData></worksheet>`)
}

func TestArchivesAndWorkbooks(t *testing.T) {
	one, header := zipOf(t, "README", "x", "__MACOSX/._g", "x", "d/g.sif", "a is b\n"), []any{"from", "to", "weight"}
	book := workbook(t, "A1", header, []any{"#a, \"x\"", 7, 2.25})
	for how, c := range map[string]readCase{
		"one graph":    {text: string(one), want: "2 a-b:1"},
		"gzip around":  {text: gzipOf(t, string(one)), want: "2 a-b:1"},
		"cut":          {text: string(one[:len(one)-30]), want: "!truncated"},
		"bad line":     {text: string(zipOf(t, "g.txt", "a b 1\nb c -1\n")), want: "!in/g.txt:2: "},
		"two graphs":   {text: string(zipOf(t, "g1.txt", "a b\n", "g2.txt", "a b\n")), want: "!holds 2 files"},
		"no graph":     {text: string(zipOf(t, "readme.txt", "a b\n")), want: "!no graph"},
		"nested":       {text: string(zipOf(t, "g.zip", string(one))), want: "!within an archive"},
		"parts":        {text: string(zipOf(t, "t/part-1", "from,to\nb,c", "t/part-0", "from,to\na,b")), want: "3 a-b:1 b-c:1"},
		"workbook":     {text: string(book), want: `2 #a, "x"-7:2.25`},
		"by name":      {text: string(book), want: `2 #a, "x"-7:2.25`, opts: format.Options{Format: "xlsx"}},
		"no workbook":  {text: "a b\n", want: "!no .xlsx", opts: format.Options{Format: "xlsx"}},
		"zipped":       {text: string(zipOf(t, "g.xlsx", string(book))), want: `2 #a, "x"-7:2.25`},
		"margins":      {text: string(workbook(t, "B3", header, []any{"a", "b", 1}, []any{"b", "c", -1})), want: "!in:5: the weight"},
		"matrix":       {text: string(workbook(t, "A1", []any{nil, "a", "b"}, []any{"a", nil, 3}, []any{"b", 3})), want: "2 a-b:3"},
		"bare":         {text: string(bareWorkbook(t, `<row><c><v>4</v></c><c><v>5</v></c></row>`)), want: "2 4-5:1"},
		"broken sheet": {text: string(bareWorkbook(t, `<row><c><v>4</v></c><c><v>5</v></c></row><row <`)), want: "!workbook"},
	} {
		t.Run(how, func(t *testing.T) { c.check(t, "", []byte(c.text)) })
	}
}

func TestWorkbookDates(t *testing.T) {
	when := time.Date(2024, 3, 1, 9, 30, 0, 0, time.UTC)
	file := workbook(t, "D1", []any{"from", "to", "time"}, []any{"a", "b", when})
	r, err := format.Read(bytes.NewReader(file), "in", format.Options{Timed: true})
	must(t, err)
	if replay, _ := format.NewReplay(r, time.Second, 0); !replay.Start.Equal(when) {
		t.Errorf("the time is %v", replay.Start)
	}
}

func TestFolders(t *testing.T) {
	type edge struct {
		Src, Dst *string
		Weight   int32
	}
	type swapped struct{ Dst, Src string }
	a, b, c := new("a"), new("b"), new("c")
	first := parquetOf(t, edge{a, b, 2})
	for _, test := range []struct {
		files []string
		want  string
		opts  format.Options
	}{
		{files: []string{"_SUCCESS", "", ".part-0.crc", "\x00", "part-0", "", "part-1", "src,dst\r\na,b", "part-2.gz", gzipOf(t, "src,dst\nb,c\n"), "part-3", "src,dst\n"}, want: "3 a-b:1 b-c:1"},
		{files: []string{"data_0.csv", "7,8\n", "data_1.csv", "8,9\n"}, want: "3 7-8:1 8-9:1"},
		{files: []string{"k=1/part-0", "src,dst\na,b\n", "k=2/part-0", "src,dst\nb,c\n"}, want: "3 a-b:1 b-c:1"},
		{files: []string{"src=1/part-0", "dst,w\n2,3\n"}, want: "!without partitioning"},
		{files: []string{"part-0", "src,dst,w\na,b,1\n", "part-1", "src,dst,w\nb,c,1\nc,d,-1\n"}, want: "!part-1:3: the weight"},
		{files: []string{"part-0", "src,dst\na,b\n", "part-1", "dst,src\nb,c\n"}, want: "!part-1:1: the header differs"},
		{files: []string{"part-0", "cat,dog\na,b\n", "part-1", "cat,dog\nb,c\n"}, want: "!begin with the same row"},
		{files: []string{"part-0", "cat,dog\na,b\n", "part-1", "cat,dog\nb,c\n"}, want: "3 a-b:1 b-c:1", opts: format.Options{Columns: "source=cat,target=dog"}},
		{files: []string{"nodes.csv", "a,b\n", "edges.csv", "a,b\n"}, want: "!not the parts"},
		{files: []string{"part-0", first, "_delta_log/0.json", ""}, want: "!Delta"},
		{files: []string{"part-0", first, "part-1", parquetOf(t, edge{b, c, 4}, edge{new("d"), nil, 1}, edge{})}, want: "4 a-b:0.5 b-c:0.25", opts: format.Options{Strength: true}},
		{files: []string{"part-0", first, "part-1", parquetOf(t, edge{b, c, 4})}, want: "4 source:a-target:b:2 source:b-target:c:4", opts: format.Options{Bipartite: true}},
		{files: []string{"part-0", first, "part-1", parquetOf(t, edge{b, c, 4}, edge{a, c, -1})}, want: "!part-1:2: the weight"},
		{files: []string{"part-0", first, "part-1", parquetOf(t, swapped{"a", "b"})}, want: "!part-1: the columns differ"},
		{files: []string{"part-0", "a,b\n", "part-1", first}, want: "!part-1: the part is not text"},
	} {
		folder := t.TempDir()
		for i := 0; i < len(test.files); i += 2 {
			path := filepath.Join(folder, test.files[i])
			must(t, os.MkdirAll(filepath.Dir(path), 0o700))
			must(t, os.WriteFile(path, []byte(test.files[i+1]), 0o600))
		}
		r, err := format.ReadFile(folder, test.opts)
		if cause, refused := strings.CutPrefix(test.want, "!"); refused {
			wantError(t, err, cause)
		} else if got := outcome(r, err); got != test.want {
			t.Errorf("got %s, want %s", got, test.want)
		}
	}
}
