package format

import (
	"bytes"
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// fileFormat is one way to read a file. recognise looks only at the head of
// the input and leaves it unread.
type fileFormat struct {
	name      string
	keys      []string // for Options.Format
	recognise func(*builder) bool
	read      func(*builder) error
	holds     content
}

// content says which options a format can obey.
type content int

const (
	edgesOnly content = iota
	edgesWithTimes
	rowsOfColumns // one of which may be a time
)

// pattern compiles on first use, so that a process that reads no graph does not pay for it.
func pattern(text string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}

func marked(text string) func(*builder) bool {
	mark := pattern(text)
	return func(b *builder) bool { return mark().Match(b.in.head) }
}

const xmlProlog = `(?s)^\s*(<(\?|!).*)?<(\w+:)?`

// formats are tried in order: those with a mark, then those known by the shape of their rows.
// An edge list has neither, so it is last.
var formats = []fileFormat{
	{"workbook", []string{"xlsx"}, func(*builder) bool { return false }, refuseAsWorkbook, rowsOfColumns}, // unpack takes the real ones
	{"Parquet", []string{"parquet"}, func(b *builder) bool { return isParquet(b.in) }, readParquet, rowsOfColumns},
	{"Matrix Market", []string{"mtx", "matrixmarket"}, marked(`(?i)^\s*%+\s*MatrixMarket`), readMatrixMarket, edgesOnly},
	{"DIMACS", []string{"dimacs", "pace"}, marked(`^(\s*(c|[#%][^\r\n]*)([ \t][^\r\n]*)?[\r\n])*\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+`), readDIMACS, edgesOnly},
	{"GML", []string{"gml"}, marked(`(?i)^(\s*((#|Creator|Version)[^\r\n]*[\r\n]|[a-z]\w*\s+("[^"]*"|[\d.]+)))*\s*graph\s*\[`), readGML, edgesOnly},
	{"GraphML", []string{"graphml"}, marked(xmlProlog + `graphml[\s>/]`), readGraphML, edgesOnly},
	{"GEXF", []string{"gexf"}, marked(xmlProlog + `gexf[\s>/]`), readGEXF, edgesWithTimes},
	{"Pajek", []string{"pajek", "net"}, isPajek, readPajek, edgesOnly},
	{"node-link JSON", []string{"json"}, marked(`^\s*\{\s*"`), readJSON, edgesOnly},
	refusal(refuseForeign),
	refusal(refuseTGF),
	{"adjacency list", []string{"adjlist"}, isAdjacencyList, readAdjacencyList, edgesOnly},
	{"SIF", []string{"sif"}, isSIF, readSIF, edgesOnly},
	{"NetworkX edge list", []string{"networkx"}, isNetworkX, readNetworkX, edgesOnly},
	{"METIS", []string{"metis"}, isMETIS, orAdjacencyList(readMETIS), edgesOnly},
	{"adjacency matrix", []string{"matrix"}, isMatrix, readMatrix, edgesOnly},
	refusal(refuseUnclearRows),
	{"edge list", []string{"edgelist", "csv", "tsv", "snap", "konect", "graphalytics"}, func(*builder) bool { return true }, orAdjacencyList(readEdgeList), rowsOfColumns},
}

// refusal is the format of the files for which refuse returns an error.
func refusal(refuse func(*builder) error) fileFormat {
	return fileFormat{recognise: func(b *builder) bool { return refuse(b) != nil }, read: refuse, holds: rowsOfColumns}
}

// refuseUnclearRows refuses rows that could be something else as well as an edge list.
func refuseUnclearRows(b *builder) error {
	if !b.mayGuess() {
		return nil
	}
	return cmp.Or(refuseFlawedMatrix(b.in), refuseUnclearMatrix(b.in), refuseUnclearSIF(b.in))
}

// Formats lists a name for each format, as Options.Format takes it.
func Formats() (names []string) {
	for _, f := range slices.Backward(formats) {
		names = append(names, f.keys[:min(len(f.keys), 1)]...)
	}
	return names
}

func chooseFormat(b *builder) (fileFormat, error) {
	for _, f := range formats {
		if b.opts.Format == "" && f.recognise(b) || slices.Contains(f.keys, strings.ToLower(b.opts.Format)) {
			return f, nil
		}
	}
	return fileFormat{}, b.in.errorAt(0, "--format %s is unknown; choose from %s", quote(b.opts.Format), strings.Join(Formats(), ", "))
}

var archiveSuffix = regexp.MustCompile(`\.(gz|bz2|xz|zst)$`)

// extension returns that of a file's name in lower case, beneath any of compression.
func extension(name string) string {
	return filepath.Ext(archiveSuffix.ReplaceAllString(strings.ToLower(name), ""))
}

func isParquet(in *input) bool { return bytes.HasPrefix(in.head, []byte(parquetMark)) }

// mayGuess reports whether nothing has yet said that the file is a table of edges.
func (b *builder) mayGuess() bool {
	if b.opts.Columns != "" || b.opts.Timed || extension(b.in.name) == ".e" {
		return false
	}
	s := b.in.sample()
	konect, _ := s.konect()
	return konect == "" && len(s.cells) > 0 && !slices.ContainsFunc(s.cells, func(r []string) bool { return len(r) == 0 })
}
