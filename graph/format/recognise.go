package format

import (
	"bytes"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// fileFormat is one way to read a file. recognise looks only at the head of
// the input and leaves it unread.
type fileFormat struct {
	name      string
	keys      []string // for Options.Format
	recognise func(*builder) bool
	read      func(*builder) error
	timed     bool // it can have times
}

func marked(pattern string) func(*builder) bool {
	mark := regexp.MustCompile(pattern)
	return func(b *builder) bool { return mark.Match(b.in.head) }
}

const xmlProlog = `(?s)^\s*(<(\?|!).*)?<(\w+:)?`

// formats are tried in order. An edge list has no mark of its own, so it is last.
var formats = []fileFormat{
	{"Parquet", []string{"parquet"}, func(b *builder) bool { return bytes.HasPrefix(b.in.head, []byte(parquetMark)) }, readParquet, true},
	{"Matrix Market", []string{"mtx", "matrixmarket"}, marked(`(?i)^\s*%+\s*MatrixMarket`), readMatrixMarket, false},
	{"Pajek", []string{"pajek", "net"}, marked(`(?i)^(\s*[%#][^\r\n]*[\r\n])*\s*\*(vertices|network)\b`), readPajek, false},
	{"DIMACS", []string{"dimacs", "pace"}, marked(`^(\s*(c|[#%][^\r\n]*)([ \t][^\r\n]*)?[\r\n])*\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+`), readDIMACS, false},
	{"GML", []string{"gml"}, marked(`(?i)^(\s*((#|Creator|Version)[^\r\n]*[\r\n]|[a-z]\w*\s+("[^"]*"|[\d.]+)))*\s*graph\s*\[`), readGML, false},
	{"GraphML", []string{"graphml"}, marked(xmlProlog + `graphml[\s>/]`), readGraphML, false},
	{"GEXF", []string{"gexf"}, marked(xmlProlog + `gexf[\s>/]`), readGEXF, false},
	{"", nil, func(b *builder) bool { return foreignKind(b.in) != "" }, refuseForeign, true},
	{"NetworkX edge list", []string{"networkx"}, isNetworkX, readNetworkX, false},
	{"METIS", []string{"metis"}, isMETIS, readMETIS, false},
	{"edge list", []string{"edgelist", "csv", "tsv", "snap", "konect", "graphalytics"}, func(*builder) bool { return true }, readEdgeList, true},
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

// foreign lists files with no reader here, many of which would pass for an edge list.
var foreign = []struct {
	kind string
	mark *regexp.Regexp
}{
	{"a DOT file", regexp.MustCompile(`^(\s*(//.*|/\*.*\*/))*\s*(strict\s+)?(di)?graph(\s+\S+)?\s*\{`)},
	{"XML or HTML", regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|!--|html[\s>])`)},
	{"JSON", regexp.MustCompile(`^\s*(\[\s*[\[{]|\{\s*")`)},
	{"a zip archive or a spreadsheet", regexp.MustCompile(`^PK\x03\x04`)},
	{"binary data", regexp.MustCompile(`\x00`)},
}

func foreignKind(in *input) string {
	if extension(in.name) == ".lgl" && bytes.HasPrefix(in.head, []byte("#")) { // its sources would pass for comments
		return "an LGL file"
	}
	for _, f := range foreign {
		if f.mark.Match(in.head) {
			return f.kind
		}
	}
	return ""
}

func refuseForeign(b *builder) error {
	return b.in.errorAt(0, "this looks like %s; unpack it or save it as CSV or GraphML, or pass --format if it is a graph file after all", foreignKind(b.in))
}
