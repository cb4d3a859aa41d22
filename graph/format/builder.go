package format

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/tidegraph/tidegraph/graph"
)

// What loading holds at its peak, beside the names.
const (
	bytesPerEdge   = 92 // two arcs in sorting and in the graph, and the list of edges with its room to grow
	bytesPerVertex = 32
	bytesPerEvent  = 72 // in a list that is being copied to grow
)

// builder collects what a format's reader finds, and applies the rules that
// all formats share: weights, memory and direction.
type builder struct {
	in   *input
	opts Options

	format   string
	names    *graph.Names
	edges    []graph.Edge
	weighted bool
	declared Direction
	declarer string // what declared the direction, as the subject of a sentence
	notes    []string
	warnings []string

	weightHint  string // what to do about a weight that is no number
	weightName  string // the likeliest weight attribute so far
	weightFault error  // its first bad value, which counts unless a likelier attribute turns up
	columns     columns
	timeHeading string // unless the roles were listed by position
	events      []event
	calendar    calendar

	// These serve formats that declare their vertices.
	numbered, claimLine int
	listed              int // vertices in a file of their own
	labels              map[graph.Vertex]string
	undeclared          map[graph.Vertex]int // with the line that first names each
	isArc               []bool               // by edge
	symmetric           bool                 // an edge is two arcs, if arcs are asked for
}

func newBuilder(in *input, opts Options) *builder {
	return &builder{
		in: in, opts: opts, names: graph.NewNames(),
		labels: map[graph.Vertex]string{}, undeclared: map[graph.Vertex]int{},
	}
}

func (b *builder) notef(format string, args ...any) {
	b.notes = append(b.notes, fmt.Sprintf(format, args...))
}

// warnf is notef for a guess or a doubt.
func (b *builder) warnf(format string, args ...any) {
	b.notef(format, args...)
	b.warnings = append(b.warnings, b.notes[len(b.notes)-1])
}

// declare records the file's first word on its direction.
func (b *builder) declare(direction Direction, declarer string) {
	if b.declared == AsDeclared {
		b.declared, b.declarer = direction, declarer
	}
}

func (b *builder) add(e graph.Edge) error {
	b.edges = appendEdge(b.edges, e)
	if len(b.edges)%1024 != 0 {
		return nil
	}
	return b.admit(b.names.Len(), len(b.edges))
}

// appendEdge grows a list in few steps, since each copy touches fresh memory and unused room costs none.
// append grows by a quarter only, and slices.Grow touches all the room that it adds.
func appendEdge(edges []graph.Edge, e graph.Edge) []graph.Edge {
	const boldUpTo = 1 << 16
	if n := len(edges); n == cap(edges) {
		room := 2 * n
		if n <= boldUpTo {
			room = max(16*n, 16)
		}
		edges = append(make([]graph.Edge, 0, room), edges...)
	}
	return append(edges, e)
}

// admit refuses a graph of the given size if it is past a limit.
func (b *builder) admit(vertices, edges int) error {
	const maxVertices = math.MaxInt32
	if vertices > maxVertices {
		return b.in.errorf("the graph is too big: %d vertices are more than the limit of %d", vertices, maxVertices)
	}
	need := bytesPerVertex*float64(vertices) + bytesPerEdge*float64(edges) + bytesPerEvent*float64(len(b.events)) + float64(b.names.Size())
	if b.opts.MaxBytes > 0 && need > float64(b.opts.MaxBytes) {
		return b.in.errorf("the graph is too big for memory: %d vertices and %d edges need about %s, and %s is available",
			vertices, edges, humanize.IBytes(uint64(min(need, 1<<63))), humanize.IBytes(uint64(b.opts.MaxBytes)))
	}
	return nil
}

// weight parses a weight on the current line.
func (b *builder) weight(field []byte) (float64, error) {
	if whole, ok := count(field); ok {
		return float64(whole), nil
	}
	w, err := strconv.ParseFloat(string(field), 64)
	outOfRange := errors.Is(err, strconv.ErrRange)
	switch {
	case err != nil && !outOfRange, bytes.ContainsAny(field, "xX_"):
		return 0, b.in.errorf("the weight %s is not a number such as 12 or 0.5; %s", quote(field), b.weightHint)
	case math.IsNaN(w), math.IsInf(w, 0) && !outOfRange:
		return 0, b.in.errorf("the weight %s is not a finite number; correct it or pass --unweighted", quote(field))
	case w == 0 && !underflowed(field):
		return 0, nil
	case math.Abs(w) < graph.MinWeight, math.Abs(w) > graph.MaxWeight:
		return 0, b.in.errorf("the weight %s is out of range: it must be 0 or from %g to %g in size; rescale the weights", quote(field), graph.MinWeight, graph.MaxWeight)
	case w < 0 && !b.opts.AllowNegative:
		return 0, b.in.errorf("the weight %s is negative, and distances need lengths of 0 or more; correct it or pass --unweighted", quote(field))
	}
	return w, nil
}

// underflowed reports whether a number that parsed as zero was not written as zero.
func underflowed(number []byte) bool {
	if exponent := bytes.IndexAny(number, "eE"); exponent >= 0 {
		number = number[:exponent]
	}
	return bytes.ContainsAny(number, "123456789")
}

func (b *builder) finish() (*Result, error) {
	if err := b.admit(b.names.Len(), len(b.edges)); err != nil {
		return nil, err
	}
	if err := b.checkDeclared(); err != nil {
		return nil, err
	}
	if err := b.settleCalendar(); err != nil {
		return nil, err
	}
	b.applyLabels()
	b.settleKinds()
	b.noteDoubtfulNames()
	directed := b.directed()
	b.settleEvents(directed)
	g, cleanup := graph.New(b.names.Len(), directed, b.edges)
	result := &Result{Graph: g, Names: b.names, Format: b.format, Weighted: b.weighted, Cleanup: cleanup, Notes: b.notes, Warnings: b.warnings}
	if b.opts.Timed {
		result.events = b.events
	}
	return result, nil
}

// directed settles the direction: the option wins over the file.
func (b *builder) directed() bool {
	switch {
	case b.declared == Directed && b.opts.Direction == AsDeclared:
		b.notef("%s declares the graph directed; pass --undirected to read it otherwise.", b.declarer)
		return true
	case b.declared == Directed && b.opts.Direction == Undirected:
		b.notef("%s declares the graph directed; it is read as undirected, as asked.", b.declarer)
	case b.declared == Undirected && b.opts.Direction == Directed:
		b.notef("%s declares the graph undirected; each row is read as one arc, as asked.", b.declarer)
	}
	return b.opts.Direction == Directed
}

// noteDoubtfulNames reports the first name that an export seems to have spoilt.
func (b *builder) noteDoubtfulNames() {
	if b.in.legacy.used {
		b.notef("The text is not UTF-8, and is read as %v; if names look wrong, pass --encoding.", b.in.legacy.page)
	}
	for v := range graph.Vertex(b.names.Len()) {
		name := b.names.Name(v)
		if plain := plainName(name); plain != name {
			if _, both := b.names.Lookup(plain); both {
				b.notef("Names are text, so %s and %s are two vertices.", quote(plain), quote(name))
				return
			}
		}
	}
}

var invisible = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", "\ufeff", "")

// plainName returns a name without a float's ".0", outer blanks and invisible characters.
func plainName(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r >= utf8.RuneSelf }) {
		name = invisible.Replace(name)
	}
	return strings.TrimSuffix(strings.TrimSpace(name), ".0")
}
