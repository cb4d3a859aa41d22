package format

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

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

	weightHint   string   // what to do about a weight that is no number
	weightName   string   // the likeliest weight attribute so far
	weightFault  error    // its first bad value, which counts unless a likelier attribute turns up
	weightRivals []string // the usual weight attributes that any edge has
	columns      columns
	timeHeading  string // unless the roles were listed by position
	events       []event
	calendar     calendar

	// These serve tables, of which a graph may have several.
	tabular    bool
	sides      [2]string // what the names of sources and of targets begin with, if they are two sets
	sidedName  []byte    // room for a name with its side before it
	gaps       gaps
	kindColumn string // the column that tells arcs from edges, as the subject of a sentence
	hasArcs    bool   // it has told of an arc

	// These serve formats that declare their vertices.
	hasGraph            bool // the element or list that holds the graph has begun
	numbered, claimLine int
	listed              int // vertices in a file of their own
	labels              map[graph.Vertex]string
	positions           map[graph.Vertex]Position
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

// warnf is notef for a guess or a doubt. It tells of each once.
func (b *builder) warnf(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(b.warnings, text) {
		b.notes, b.warnings = append(b.notes, text), append(b.warnings, text)
	}
}

// declare records the file's first word on its direction.
func (b *builder) declare(direction Direction, declarer string) {
	if b.declared == AsDeclared {
		b.declared, b.declarer = direction, declarer
	}
}

func (b *builder) add(e graph.Edge) error {
	if b.opts.Strength && e.Weight <= 0 {
		return b.checkStrength(e.Weight)
	}
	b.edges = appendEdge(b.edges, e)
	if len(b.edges)%1024 != 0 {
		return nil
	}
	return b.admitAll()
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

// admitAll is admit for all that has been read so far.
func (b *builder) admitAll() error { return b.admit(b.names.Len(), len(b.edges)) }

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
	case w < 0 && b.opts.Strength:
		return 0, b.checkStrength(w)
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
	for _, step := range []func() error{b.admitAll, b.checkDeclared, b.settleCalendar, b.settleStrengths, b.checkSides} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	ids := b.names
	b.applyLabels()
	linked := b.names.Len()
	if err := b.readVertexTable(ids); err != nil {
		return nil, err
	}
	b.settleTables()
	b.settleKinds()
	b.noteDoubtfulNames()
	directed := b.directed()
	b.settleEvents(directed)
	b.startWithVertices(linked)
	g, cleanup := graph.New(b.names.Len(), directed, b.edges)
	cleanup.SelfLoops = max(cleanup.SelfLoops-b.gaps.oneEnd.rows, 0)
	result := &Result{Graph: g, Names: b.names, Format: b.format, Weighted: b.weighted, Cleanup: cleanup, Notes: b.notes, Warnings: b.warnings, Positions: b.positions}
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
