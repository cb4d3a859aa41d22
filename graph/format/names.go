package format

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tidegraph/tidegraph/graph"
)

// bipartiteSides begin the names of sources and of targets under Options.Bipartite.
var bipartiteSides = [2]string{"source:", "target:"}

// listsByName are the formats, beside tables, whose vertices are just the names at the ends of their edges.
var listsByName = []string{"NetworkX edge list", "SIF", "adjacency list"}

// settleSides applies Options.Bipartite, unless the reader has. A name without edges is a source.
func (b *builder) settleSides() error {
	if !b.opts.Bipartite || b.sides[0] != "" || b.names.Len() == 0 {
		return nil
	}
	if !slices.Contains(listsByName, b.format) {
		return b.in.errorAt(0, "this is %s, which has one set of vertices; leave out --bipartite, which is for lists of edges", b.format)
	}
	b.sides = bipartiteSides
	names, linked := graph.NewNames(), make([]bool, b.names.Len())
	for i, e := range b.edges {
		linked[e.From], linked[e.To] = true, true
		b.edges[i].From, b.edges[i].To = names.Intern(b.sides[0]+b.names.Name(e.From)), names.Intern(b.sides[1]+b.names.Name(e.To))
	}
	for v := range graph.Vertex(b.names.Len()) {
		if !linked[v] {
			names.Intern(b.sides[0] + b.names.Name(v))
		}
	}
	b.names = names
	return b.admit(names.Len(), len(b.edges))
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
