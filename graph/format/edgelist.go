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
	s := b.in.sample()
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
	b.noteTimesAsWeights()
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
	var lookalikes tally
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
			line = r.in.wholeRow(line)
			fields, err = split(fields[:0], line, separator)
		}
		switch {
		case isComment(line):
			if len(fields) == r.minWidth && len(fields[0]) > 1 && !isBlank(fields[0][1]) {
				lookalikes.add(r.in.line)
			}
		case err != nil:
			return r.in.errorAt(began, "%v", err)
		case r.repeatsHeader(fields):
			return r.in.errorf("the header appears again, as when files are joined; remove this line")
		case len(fields) > 0:
			if len(fields) < r.minWidth {
				for range min(emptyAtEnd(line, separator), r.minWidth-len(fields)) {
					fields = append(fields, nil)
				}
			}
			if r.bareNA || r.numericIDs && (!startsAsNumber(fields, r.source) || !startsAsNumber(fields, r.target)) {
				r.clearMissing(fields, line)
			}
			if err := r.readRow(fields); err != nil {
				return err
			}
		}
	}
	if lookalikes.rows > 0 {
		r.warnf("Lines that look like edges are skipped as comments (%d, from line %d); quote a name that starts with # or %%.", lookalikes.rows, lookalikes.first)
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
	e, whole := graph.Edge{Weight: 1}, !isMissing(source) && !isMissing(target)
	switch {
	case whole && r.sides[0] == "":
		e.From, e.To = r.names.InternBytes(source), r.names.InternBytes(target)
	case whole:
		e.From, e.To = r.vertex(0, source), r.vertex(1, target)
	default:
		var named bool
		if e, named = r.readLoneEnd(source, target); !named {
			return nil
		}
	}
	var err error
	switch {
	case r.listed > 0 && r.names.Len() > r.listed:
		return r.in.errorf("the vertex %s is not in the .v file", quote(r.names.Name(graph.Vertex(r.listed))))
	case !whole:
	case r.signed && isMinusOne(fields[r.layout.weight]):
		e.Weight = math.Inf(1)
	case r.weighted && r.layout.weight >= 0:
		e.Weight, err = r.readWeight(fields[r.layout.weight])
	}
	if err == nil && r.time >= 0 {
		err = r.addEvent(e, fields[r.time], optionalField(fields, r.until))
	}
	if err != nil {
		return err
	}
	if r.kind < 0 {
		return r.add(e)
	}
	arc, err := r.readKind(optionalField(fields, r.kind))
	if err != nil {
		return err
	}
	return r.addKind(e, arc)
}

// optionalField is nil where the column is -1, and empty where the row ends before it or its value is missing.
func optionalField(fields [][]byte, column int) []byte {
	switch {
	case column < 0:
		return nil
	case column >= len(fields) || isMissing(fields[column]):
		return []byte{}
	}
	return fields[column]
}

// readKind reports whether a row is an arc, should the graph turn out to be directed.
func (r *edgeListReader) readKind(field []byte) (bool, error) {
	says := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return bytes.EqualFold(field, []byte(word)) })
	}
	switch {
	case says("directed"), r.kindIsFlag && says("1", "true", "t", "yes", "y", "1.0"):
		r.hasArcs = true
		return true, nil
	case says("undirected", "mutual"), r.kindIsFlag && says("0", "false", "f", "no", "n", "0.0", ""):
		return false, nil
	case r.kindIsFlag:
		return false, r.in.errorf("the column directed has %s, which is neither true nor false; correct it, or rename the column", quote(field))
	}
	return true, nil
}

// settleTables draws the conclusions that need every table.
func (b *builder) settleTables() {
	if b.hasArcs {
		b.declare(Directed, b.kindColumn)
	} else if b.kindColumn != "" {
		b.isArc = nil
	}
	if b.tabular {
		b.warnOfGaps()
	}
}

func isMinusOne(field []byte) bool { return string(field) == "-1" || string(field) == "-1.0" }

// readWeight takes a missing weight for 1, and accepts a decimal comma where semicolons separate the fields.
func (r *edgeListReader) readWeight(field []byte) (float64, error) {
	if isMissing(field) {
		r.gaps.weight.add(r.in.line)
		return 1, nil
	}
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
