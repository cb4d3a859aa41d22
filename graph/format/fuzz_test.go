package format_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
)

// fuzzFormat requires an *Error or a sound graph, which other line ends do not change. With no
// name, the format is recognised by content.
func fuzzFormat(f *testing.F, name string, seeds ...[]readCase) {
	for _, c := range slices.Concat(seeds...) {
		f.Add([]byte(c.text), c.opts.Timed)
	}
	f.Fuzz(func(t *testing.T, data []byte, timed bool) {
		opts := format.Options{Format: name, Timed: timed, MaxBytes: 4 << 20}
		r, err := format.Read(bytes.NewReader(data), "in", opts)
		if err != nil {
			wantError(t, err, "in")
			return
		}
		checkSound(t, r)
		if timed {
			checkReplay(t, r)
		}
		if utf8.Valid(data) && !bytes.ContainsAny(data, "\r\x00") && !bytes.HasPrefix(data, []byte("BZh")) {
			windows := bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n"))
			if got := outcome(format.Read(bytes.NewReader(windows), "in", opts)); got != render(r) {
				t.Errorf("got %q with CRLF, and %q with LF", got, render(r))
			}
		}
	})
}

// checkSound requires usable weights, and names that a change stream can refer to.
func checkSound(t *testing.T, r *format.Result) {
	if r.Names.Len() != r.Graph.NumVertices() {
		t.Fatalf("%d names for %d vertices", r.Names.Len(), r.Graph.NumVertices())
	}
	for e := range r.Graph.Edges() {
		usable := e.Weight == 0 || e.Weight >= graph.MinWeight && e.Weight <= graph.MaxWeight
		if !usable || !r.Weighted && e.Weight != 1 {
			t.Fatalf("accepted the weight %g; weighted: %t", e.Weight, r.Weighted)
		}
	}
	var stream []byte
	for v := range graph.Vertex(min(r.Names.Len(), 50)) {
		stream = format.AppendChange(stream, graph.Change{Op: graph.RemoveVertex, From: v}, r.Names)
	}
	if len(stream) == 0 {
		return
	}
	batch, err := format.NewChangeReader(bytes.NewReader(stream), "names", format.ChangeOptions{Encoding: "utf-8"}).Next()
	if err != nil {
		t.Fatalf("%q: %v", stream, err)
	}
	for v, c := range batch.Resolve(r.Names) {
		if int(c.From) != v {
			t.Fatalf("a change stream cannot name %q", r.Names.Name(graph.Vertex(v)))
		}
	}
}

// checkReplay requires a replay without a window to end with the edges of the whole file.
func checkReplay(t *testing.T, r *format.Result) {
	replay, err := format.NewReplay(r, 10000*time.Hour, 0)
	if err != nil {
		t.Fatal(err)
	}
	g, _ := graph.New(0, r.Graph.Directed(), nil)
	for batch, err := replay.Next(); !errors.Is(err, io.EOF); batch, err = replay.Next() {
		if batch.Len() > 0 {
			g.Apply(batch.Resolve(r.Names), 1)
		}
	}
	if g.NumEdges() != r.Graph.NumEdges() {
		t.Errorf("the replay ends with %d edges, and the file has %d", g.NumEdges(), r.Graph.NumEdges())
	}
}

func FuzzMatrixMarket(f *testing.F) { fuzzFormat(f, "mtx", samples["mtx"]) }
func FuzzDIMACS(f *testing.F)       { fuzzFormat(f, "dimacs", samples["dimacs"]) }
func FuzzMETIS(f *testing.F)        { fuzzFormat(f, "metis", accepted, refusedMETIS) }
func FuzzPajek(f *testing.F)        { fuzzFormat(f, "pajek", samples["pajek"]) }
func FuzzGML(f *testing.F)          { fuzzFormat(f, "gml", samples["gml"]) }
func FuzzGraphML(f *testing.F)      { fuzzFormat(f, "graphml", samples["graphml"]) }
func FuzzGEXF(f *testing.F)         { fuzzFormat(f, "gexf", samples["gexf"]) }
func FuzzNetworkX(f *testing.F)     { fuzzFormat(f, "networkx", samples["networkx"]) }
func FuzzEdgeList(f *testing.F)     { fuzzFormat(f, "edgelist", samples["edgelist"], accepted, refused) }

func FuzzMatrix(f *testing.F)        { fuzzFormat(f, "matrix", samples["matrix"]) }
func FuzzAdjacencyList(f *testing.F) { fuzzFormat(f, "adjlist", samples["adjlist"]) }
func FuzzSIF(f *testing.F)           { fuzzFormat(f, "sif", samples["sif"]) }
func FuzzJSON(f *testing.F)          { fuzzFormat(f, "json", samples["json"]) }

func FuzzZip(f *testing.F) {
	fuzzFormat(f, "", []readCase{{text: string(zipOf(f, "g.txt", "a b\n"))}, {text: string(workbook(f, "A1", []any{"a", "b", 2}))}})
}

// The checksums of an archive would stop most changes to its bytes, so these two targets pack what the fuzzer gives.
func FuzzParts(f *testing.F) {
	f.Add("from,to\na,b\n", "from,to\nb,c")
	f.Fuzz(func(t *testing.T, first, second string) {
		checkArchive(t, zipOf(t, "part-0", first, "part-1", second))
	})
}

func FuzzSheet(f *testing.F) {
	f.Add(`<row r="1"><c r="A1" t="inlineStr"><is><t>a</t></is></c><c r="B1" s="0"><v>2</v></c><c t="s"><v>0</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) { checkArchive(t, bareWorkbook(t, rows)) })
}

func checkArchive(t *testing.T, data []byte) {
	if r, err := format.Read(bytes.NewReader(data), "in", format.Options{MaxBytes: 4 << 20}); err != nil {
		wantError(t, err, "in")
	} else {
		checkSound(t, r)
	}
}

func FuzzParquet(f *testing.F) {
	fuzzFormat(f, "parquet", []readCase{{text: string(parquetFile(f))}})
}

func FuzzRecognition(f *testing.F) {
	seeds := [][]readCase{accepted, refused, refusedMETIS}
	for _, cases := range samples {
		seeds = append(seeds, cases)
	}
	fuzzFormat(f, "", seeds...)
}

func FuzzBatchEncoding(f *testing.F) {
	seed, _ := format.NewChangeReader(strings.NewReader("+ a b 2\n- a b\n+ c\n- c\n"), "in", format.ChangeOptions{}).Next()
	data, _ := seed.AppendBinary(nil)
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		var first, second format.Batch
		if first.UnmarshalBinary(data) != nil {
			return
		}
		once, _ := first.AppendBinary(nil)
		err := second.UnmarshalBinary(once)
		if twice, _ := second.AppendBinary(nil); err != nil || !bytes.Equal(once, twice) || len(first.Resolve(graph.NewNames())) != second.Len() {
			t.Errorf("%q read back as %q, %v", once, twice, err)
		}
	})
}
