package format

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tidegraph/tidegraph/graph"
)

// bipartiteSides begin the names of sources and of targets under Options.Bipartite.
var bipartiteSides = [2]string{"source:", "target:"}

// vertex returns the vertex that a name means as a source (0) or as a target (1).
func (b *builder) vertex(side int, name []byte) graph.Vertex {
	if b.opts.Bipartite {
		b.sides = bipartiteSides
	}
	if b.sides[side] == "" {
		return b.names.InternBytes(name)
	}
	b.sidedName = append(b.sidedName[:0], b.sides[side]...)
	b.sidedName = append(b.sidedName, name...)
	return b.names.InternBytes(b.sidedName)
}

// checkSides refuses Options.Bipartite if the reader has named vertices without regard to their sides.
func (b *builder) checkSides() error {
	if !b.opts.Bipartite || b.sides[0] != "" || b.names.Len() == 0 {
		return nil
	}
	return b.in.errorAt(0, "this is %s, which has one set of vertices; leave out --bipartite, which is for lists of edges", b.format)
}

// noteDoubtfulNames warns of a graph without names, and of the first name that an export seems to have spoilt.
func (b *builder) noteDoubtfulNames() {
	if b.names.Len() == 0 {
		b.warnf("The file has no vertices and no edges, so the graph is empty.")
	}
	if b.in.legacy.used {
		b.warnf("The text is not UTF-8, and is read as %v; if names look wrong, pass --encoding.", b.in.legacy.page)
	}
	for v := range graph.Vertex(b.names.Len()) {
		name, side := b.names.Name(v), 0
		if b.sides[0] != "" {
			side = strings.IndexByte(name, ':') + 1
		}
		plain := plainName(name[side:])
		if plain == name[side:] {
			continue
		}
		plain = name[:side] + plain
		if _, both := b.names.Lookup(plain); !both {
			continue
		}
		if norm.NFC.String(name) == plain {
			b.warnf("The name %s is written with composed accents and with separate ones, so it is two vertices; normalise the file to NFC to join them.", quote(plain))
		} else {
			b.warnf("Names are text, so %s and %s are two vertices.", quote(plain), quote(name))
		}
		return
	}
}

var (
	invisible  = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", "\ufeff", "")
	scientific = regexp.MustCompile(`^\d(\.\d+)?[eE]\+\d\d?$`)
)

// plainName returns a name with composed accents, and without a float's ".0" or exponent, outer blanks and
// invisible characters.
func plainName(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		name = norm.NFC.String(invisible.Replace(name))
	}
	if strings.IndexByte(name, '+') > 0 && scientific.MatchString(name) {
		number, _ := strconv.ParseFloat(name, 64)
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return strings.TrimSuffix(strings.TrimSpace(name), ".0")
}
