package format

import (
	"bytes"
	"regexp"
)

// fileFormat is one way to read a file. recognise looks only at the head of
// the input and leaves it unread.
type fileFormat struct {
	name      string
	recognise func(*builder) bool
	read      func(*builder) error
}

// formats are tried in order. An edge list has no mark of its own, so it is last.
var formats = []fileFormat{
	{"", func(b *builder) bool { return foreignKind(b.in) != "" }, refuseForeign},
	{"METIS", isMETIS, readMETIS},
	{"edge list", func(*builder) bool { return true }, readEdgeList},
}

// foreign lists files with no reader here, many of which would pass for an edge list.
var foreign = []struct {
	kind string
	mark *regexp.Regexp
}{
	{"a Matrix Market file", regexp.MustCompile(`(?i)^\s*%+\s*MatrixMarket`)},
	{"a Pajek file", regexp.MustCompile(`(?i)^(\s*%.*\n)*\s*\*(vertices|network)\b`)},
	{"a DIMACS file", regexp.MustCompile(`^(\s*c(\s.*)?\n)*\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+`)},
	{"a GML file", regexp.MustCompile(`^(\s*(#|Creator|Version).*\n)*\s*graph\s*\[`)},
	{"a DOT file", regexp.MustCompile(`^\s*(strict\s+)?(di)?graph(\s+\S+)?\s*\{`)},
	{"XML or HTML", regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|!--|(html|graphml|gexf)[\s>])`)},
	{"JSON", regexp.MustCompile(`^\s*(\[\s*[\[{]|\{\s*")`)},
	{"a bzip2 archive", regexp.MustCompile(`^BZh[1-9]1AY&SY`)},
}

func foreignKind(in *input) string {
	for _, f := range foreign {
		if f.mark.Match(in.head) {
			return f.kind
		}
	}
	if bytes.IndexByte(in.head, 0) >= 0 || bytes.HasPrefix(in.head, []byte("\x28\xb5\x2f\xfd")) {
		return "binary data (an archive other than gzip, a spreadsheet, or UTF-16 with no byte-order mark)"
	}
	return ""
}

func refuseForeign(b *builder) error {
	return b.in.errorAt(0, "this looks like %s; save it as an edge list or a METIS file, in UTF-8, plain or gzipped", foreignKind(b.in))
}
