package format

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// edgeListReader reads one edge from each row, without allocating for it.
type edgeListReader struct {
	*builder
	layout
	decimalMark byte // the first one met in a file with semicolons
}

func readEdgeList(b *builder) error {
	var roles []role
	if b.opts.Columns != "" {
		var err error
		if roles, err = parseColumns(b.opts.Columns); err != nil {
			return b.in.errorAt(0, "%v", err)
		}
	}
	s := takeSample(b.in)
	for _, comment := range s.comments {
		b.declare(direction(comment.text), fmt.Sprintf("The comment on line %d", comment.line))
	}
	if len(s.rows) == 0 {
		return readNoRows(b.in)
	}
	l, err := findLayout(b, s, roles)
	if err != nil {
		return err
	}
	r := edgeListReader{builder: b, layout: l}
	if err := r.readRows(); err != nil {
		return err
	}
	r.noteDoubtfulWeights()
	return r.settleCounts()
}

// readNoRows confirms that a file with no row in its head has none at all.
func readNoRows(in *input) error {
	for line, ok := in.next(); ok; line, ok = in.next() {
		if len(bytes.Trim(line, " \t,;\"")) > 0 && !isComment(line) {
			return in.errorf("the first row must end within the first %d KiB; shorten the text above it", headBytes>>10)
		}
	}
	return nil
}

func (r *edgeListReader) readRows() error {
	var fields [][]byte
	lookalikes, firstLookalike := 0, 0
	for line, ok := r.in.next(); ok; line, ok = r.in.next() {
		if r.in.line < r.firstLine {
			continue
		}
		separator := r.separator
		if r.in.line == r.countsLine {
			separator = blanks
		}
		var err error
		fields, err = split(fields[:0], line, separator)
		switch {
		case isComment(line):
			if len(fields) == r.minWidth && len(fields[0]) > 1 && !isBlank(fields[0][1]) {
				if lookalikes++; lookalikes == 1 {
					firstLookalike = r.in.line
				}
			}
		case err != nil:
			return r.in.errorf("%v", err)
		case r.repeatsHeader(fields):
			return r.in.errorf("the header appears again, as when files are joined; remove this line")
		case len(fields) > 0:
			if err := r.readRow(fields); err != nil {
				return err
			}
		}
	}
	if lookalikes > 0 {
		r.notef("Lines that look like edges are skipped as comments (%d, from line %d); quote a name that starts with # or %%.", lookalikes, firstLookalike)
	}
	return nil
}

func (r *edgeListReader) repeatsHeader(fields [][]byte) bool {
	return r.header != nil && slices.EqualFunc(fields, r.header, func(field []byte, heading string) bool { return string(field) == heading })
}

func (r *edgeListReader) readRow(fields [][]byte) error {
	if len(fields) < r.minWidth {
		return r.in.errorf("expected %d fields but found %d; complete the row, or describe the file with --columns", r.minWidth, len(fields))
	}
	if len(fields) > r.maxWidth {
		return r.in.errorf("expected %d fields but found %d; quote names that contain the separator, or describe the file with --columns", r.maxWidth, len(fields))
	}
	source, target := fields[r.source], fields[r.target]
	if len(source) == 0 || len(target) == 0 {
		return r.in.errorf("a vertex name is empty; complete the row or remove it")
	}
	weight := 1.0
	if r.weighted {
		var err error
		if weight, err = r.readWeight(fields[r.layout.weight]); err != nil {
			return err
		}
	}
	return r.add(graph.Edge{From: r.names.InternBytes(source), To: r.names.InternBytes(target), Weight: weight})
}

// readWeight accepts a decimal comma where semicolons separate the fields.
func (r *edgeListReader) readWeight(field []byte) (float64, error) {
	if r.separator != ';' {
		return r.builder.weight(field)
	}
	if i := bytes.IndexAny(field, ".,"); i >= 0 {
		if r.decimalMark == 0 {
			r.decimalMark = field[i]
			r.notef("The %q in weights such as %s is read as the decimal mark.", field[i], quote(field))
		}
		if field[i] != r.decimalMark || bytes.ContainsAny(field[i+1:], ".,") {
			return 0, r.in.errorf("the weight %s leaves the decimal mark unclear; use one mark and no thousands separators", quote(field))
		}
		field[i] = '.'
	}
	return r.builder.weight(field)
}

func (r *edgeListReader) noteDoubtfulWeights() {
	const year1990, year2100 = 631152000, 4102444800
	noTime := func(e graph.Edge) bool { return e.Weight < year1990 || e.Weight > year2100 }
	if r.opts.Columns == "" && len(r.edges) > 0 && !slices.ContainsFunc(r.edges, noTime) {
		r.notef("The weights look like Unix times; if they are, pass --columns source,target,time.")
	}
}

// settleCounts decides whether a leading "n m" was an edge or the size of the
// graph, which only the whole file can tell.
func (r *edgeListReader) settleCounts() error {
	if r.counts == nil {
		return nil
	}
	vertices, rows := r.counts[0], r.counts[1]
	if r.countsLine < r.firstLine {
		if rows != len(r.edges) || vertices < r.names.Len() {
			return r.in.errorAt(r.countsLine, "the line has too few fields for an edge, and does not count the %d vertices and %d rows that follow; correct it or remove it", r.names.Len(), len(r.edges))
		}
	} else if rows != len(r.edges)-1 || !r.dropCounts(vertices) {
		return nil
	}
	r.notef("Line %d counts the vertices and rows, and is not an edge.", r.countsLine)
	if missing := vertices - r.names.Len(); missing > 0 {
		r.notef("No row names %d of the %d vertices, so they are left out.", missing, vertices)
	}
	return nil
}

// dropCounts removes the first edge, whose target is the number of other rows,
// if its source is also a believable number of vertices.
func (r *edgeListReader) dropCounts(vertices int) bool {
	const chanceRows = 100 // with fewer, an edge can match both counts by chance
	first, rest := r.edges[0], r.edges[1:]
	alone := 0 // ends of the first edge that no other row has
	for _, v := range slices.Compact([]graph.Vertex{first.From, first.To}) {
		if !slices.ContainsFunc(rest, func(e graph.Edge) bool { return e.From == v || e.To == v }) {
			alone++
		}
	}
	named := r.names.Len() - alone
	if vertices < named {
		return false
	}
	if len(rest) < chanceRows && (vertices > named || alone == 0) {
		r.notef("Line %d is read as an edge; if it counts the vertices and rows, put # before it.", r.countsLine)
		return false
	}
	names := graph.NewNames()
	for i, e := range rest {
		rest[i].From, rest[i].To = names.Intern(r.names.Name(e.From)), names.Intern(r.names.Name(e.To))
	}
	r.names, r.edges = names, rest
	return true
}
