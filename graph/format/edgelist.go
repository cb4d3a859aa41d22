package format

import (
	"bytes"
	"math"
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
	s := takeSample(b.in)
	s.declareDirection(b)
	if len(s.rows) == 0 {
		return readNoRows(b.in)
	}
	l, err := findLayout(b, s)
	if err != nil {
		return err
	}
	r := edgeListReader{builder: b, layout: l}
	if err := r.readRows(); err != nil {
		return err
	}
	r.noteDoubtfulWeights()
	if kind, _ := s.konect(); kind != "" && len(s.comments) > 1 {
		if size := counts([]byte(s.comments[1].text)); len(size) == 3 && size[0] != len(b.edges) {
			return b.in.errorAt(s.comments[1].line, "the header counts %d rows, but %d follow; the file is cut short, or the count is wrong", size[0], len(b.edges))
		}
	}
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
	for plain := r.plainNumbers(); ; {
		if plain && r.in.line >= r.firstLine {
			if err := r.readNumbers(); err != nil {
				return err
			}
		}
		line, ok := r.in.next()
		if !ok {
			break
		}
		if r.in.line < r.firstLine {
			continue
		}
		separator := r.separator
		if r.in.line == r.countsLine {
			separator = blanks
		}
		var err error
		began := r.in.line
		if fields, err = split(fields[:0], line, separator); err != nil && separator != blanks {
			fields, err = split(fields[:0], r.in.wholeRow(line), separator)
		}
		switch {
		case isComment(line):
			if len(fields) == r.minWidth && len(fields[0]) > 1 && !isBlank(fields[0][1]) {
				if lookalikes++; lookalikes == 1 {
					firstLookalike = r.in.line
				}
			}
		case err != nil:
			return r.in.errorAt(began, "%v", err)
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
	e := event{Edge: graph.Edge{From: r.names.InternBytes(source), To: r.names.InternBytes(target), Weight: 1}}
	var err error
	switch {
	case r.listed > 0 && r.names.Len() > r.listed:
		return r.in.errorf("the vertex %s is not in the .v file", quote(r.names.Name(graph.Vertex(r.listed))))
	case r.signed && string(fields[r.layout.weight]) == "-1":
		e.Weight = math.Inf(1)
	case r.weighted:
		e.Weight, err = r.readWeight(fields[r.layout.weight])
	}
	if err == nil && r.time >= 0 {
		e.time, err = r.parseTime(fields[r.time])
		r.events = append(r.events, e)
	}
	if err != nil {
		return err
	}
	return r.add(e.Edge)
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
	noTime := func(e graph.Edge) bool {
		return (e.Weight < year1990 || e.Weight > year2100) && (e.Weight < 1000*year1990 || e.Weight > 1000*year2100)
	}
	if r.opts.Columns == "" && len(r.edges) > 0 && !slices.ContainsFunc(r.edges, noTime) {
		r.notef("The weights look like Unix times; if they are, pass --columns source,target,time, or --step to replay them.")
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
