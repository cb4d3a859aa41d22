package format

import (
	"bytes"
	"slices"
	"strings"
)

const belowComments = `^(\s*[#%][^\r\n]*[\r\n])*\s*`

// foreign lists files with no reader here, many of which would pass for an edge list.
var foreign = []struct {
	kind string
	is   func(*builder) bool
}{
	{"a DOT file", marked(`(?i)^(\s*((//|#)[^\r\n]*[\r\n]|/\*(?s:.*?)\*/))*\s*(strict\s+)?(di)?graph(\s*"[^"]*"|\s+[^\s{]+)?\s*\{\s*([^'\s}]|$)`)},
	{"a GDF file", marked(`(?i)` + belowComments + `(node|edge)def\s*>`)},
	{"a TGF file", func(b *builder) bool { return extension(b.in.name) == ".tgf" }},
	{"a UCINET DL file", marked(`(?i)` + belowComments + `dl([\s,]+(n|nr|nc|nm|format)\s*=|[ \t]*[\r\n]|[\s,]+n[\s,]+\d+[\s,]+(format|labels|data)\b)`)},
	{"a TNTP file", marked(`(?i)^(\s*~[^\r\n]*[\r\n])*\s*<(number of \w+|first thru node|end of metadata)>`)},
	{"a TNTP file", func(b *builder) bool { return extension(b.in.name) == ".tntp" }},
	{"an XGMML file", marked(`(?is)^\s*<.*xgmml`)},
	{"a Netdraw VNA file", marked(`(?i)^\s*\*(node|tie) (data|properties)`)},
	{"a LEDA file", marked(belowComments + `LEDA\.GRAPH`)},
	{"a Tulip file", marked(`^\s*\(tlp\s`)},
	{"a SteinLib file", marked(`(?i)^\s*(33D32945|section (graph|comment)\s*[\r\n])`)},
	{"a TSPLIB file", marked(`^\s*NAME\s*:.*[\r\n]+\s*(TYPE|COMMENT)\s*:`)},
	{"a graph6 or sparse6 file", marked(`^>>(graph|sparse|digraph)6<<`)},
	{"RDF", marked(belowComments + `(@prefix\s|(<[^>\s]+>[ \t]+){3}\.)`)},
	{"an LGL file", func(b *builder) bool { // its sources would pass for comments
		return extension(b.in.name) == ".lgl" && bytes.HasPrefix(b.in.head, []byte("#"))
	}},
	{"XML or HTML", marked(`(?i)^\s*<(\?xml|!doctype|!--|html[\s>]|graph[\s>])`)},
	{"JSON that is not in node-link form", marked(`^\s*\[\s*[\[{]`)},
	{"JSON with comments", marked(`^(\s*(//|#|` + "```" + `)[^\r\n]*[\r\n])+\s*\{\s*"`)},
	{"a tar archive", func(b *builder) bool {
		return bytes.HasPrefix(b.in.head[min(len(b.in.head), 257):], []byte("ustar")) && bytes.IndexByte(b.in.head, 0) >= 0
	}},
	{"an .xls workbook", func(b *builder) bool {
		return extension(b.in.name) == ".xls" && bytes.IndexByte(b.in.head, 0) >= 0
	}},
	{"binary data", func(b *builder) bool { return bytes.IndexByte(b.in.head, 0) >= 0 }},
}

// refuseForeign offers no --format, under which most of these would give a wrong graph.
func refuseForeign(b *builder) error {
	for _, f := range foreign {
		if f.is(b) {
			return b.in.errorAt(0, "this looks like %s, which is not read; unpack it, or save the graph as GraphML or as a CSV file of edges", f.kind)
		}
	}
	return nil
}

// refuseTGF looks for rows with distinct ids, a lone #, and then only rows that join two of those ids.
func refuseTGF(b *builder) error {
	if !bytes.Contains(b.in.head, []byte("\n#")) && !bytes.Contains(b.in.head, []byte("\r#")) || b.opts.Columns != "" {
		return nil
	}
	in, ids := b.in.preview(), map[string]bool{}
	below, edges := false, 0
	for line, ok := in.next(); ok; line, ok = in.next() {
		switch words := strings.Fields(string(line)); {
		case slices.Equal(words, []string{"#"}) && len(ids) > 0:
			below = true
		case len(words) == 0, isComment(line):
		case !below && !ids[words[0]]:
			ids[words[0]] = true
		case below && len(words) > 1 && ids[words[0]] && ids[words[1]]:
			edges++
		default:
			return nil
		}
	}
	if edges == 0 {
		return nil
	}
	return b.in.errorAt(0, "this looks like a TGF file, which is not read: vertices, a line with #, and edges; save the graph as GraphML, or pass --format edgelist if the rows above the # are edges too")
}
