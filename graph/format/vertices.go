package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// wholeLine is a separator that no line holds, for a list of names with blanks in them.
const wholeLine = '\n'

// vertexTable reads the file of Options.Vertices, after the edges, whose names show which column to take.
type vertexTable struct {
	*builder
	ids       *graph.Names // the vertices before they took their labels
	separator byte
	column    int
	firstLine int
	headings  []string // in lower case; nil without a header
	prefix    string   // of the id space that the header names
}

// readVertexTable adds the vertices of Options.Vertices that the graph lacks.
func (b *builder) readVertexTable(ids *graph.Names) error {
	if b.opts.Vertices == "" {
		return nil
	}
	t := vertexTable{builder: b, ids: ids}
	return b.within(fileAt(b.opts.Vertices), t.read)
}

func (t *vertexTable) read() error {
	if head := bytes.TrimSpace(t.in.head); bytes.IndexByte(head, 0) >= 0 || bytes.HasPrefix(head, []byte("<?xml")) || bytes.HasPrefix(head, []byte("{")) || bytes.HasPrefix(head, []byte("[{")) {
		return t.in.errorAt(0, "--vertices needs a table in text; save it as CSV")
	}
	s := t.in.sample()
	if len(s.rows) == 0 {
		t.warnf("The table of vertices %s is empty.", t.in.name)
		return readNoRows(t.in)
	}
	if err := t.findColumn(s); err != nil {
		return err
	}
	return t.readRows()
}

// find returns the vertex that a cell names, by its id or by its label.
func (t *vertexTable) find(cell string) (graph.Vertex, bool) {
	if v, ok := t.ids.Lookup(t.prefix + cell); ok {
		return v, true
	}
	return t.names.Lookup(t.prefix + cell)
}

// known counts the different values of a column that name vertices.
func (t *vertexTable) known(rows table, column int) int {
	found := map[graph.Vertex]bool{}
	for _, cell := range rows.values(column) {
		if v, ok := t.find(cell); ok {
			found[v] = true
		}
	}
	return len(found)
}

func (t *vertexTable) findColumn(s *sample) error {
	t.separator = s.tableSeparator(columns{})
	rows := s.table(t.separator)
	if lines := s.table(wholeLine); t.separator != '\t' {
		whole, cut := t.known(lines, 0), t.known(rows, 0)
		if whole > cut || whole == cut && t.separator == blanks && slices.ContainsFunc(rows, func(r []string) bool { return len(r) != len(rows[0]) }) {
			t.separator, rows = wholeLine, lines
		}
	}
	first := rows[0][:min(len(rows[0]), mostHeadings)]
	if namesEndsPlainly(first) {
		return t.in.errorAt(s.rows[0].line, "this is a table of edges, and --vertices needs one vertex in each row")
	}
	if len(first) == 0 {
		return t.in.errorAt(s.rows[0].line, "%v", errQuote)
	}
	header := parseHeader(first)
	named := slices.IndexFunc(header, func(h heading) bool { return h.joined() == "id" })
	if named < 0 {
		named = slices.IndexFunc(header, func(h heading) bool { return h.endsIn(vertexWords) || h.joined() == "label" })
	}
	if t.column = max(named, 0); named < 0 && len(first) > 1 && first[0] == "" {
		t.column = 1
	}
	if space := idSpace(first[t.column]); space != "" && slices.Contains(t.sides[:], spacePrefix(space)) {
		t.prefix = spacePrefix(space)
	}
	// The edges may use another column, such as the labels.
	if t.known(rows, t.column) == 0 {
		for column := range first {
			if t.known(rows, column) > t.known(rows, t.column) {
				t.column = column
			}
		}
	}
	switch _, isVertex := t.find(first[t.column]); {
	case isVertex:
	case named >= 0, first[0] == "", rows[1:].isHeader(first), rows[1:].numeric(t.column) && !isNumber(first[t.column]):
		t.firstLine = s.rows[0].last + 1
		for _, h := range header {
			t.headings = append(t.headings, h.joined())
		}
		t.notef("The column %s of %s names the vertices.", quote(first[t.column]), t.in.name)
	case !isNumber(first[t.column]):
		t.warnf("%s on line %d of %s is read as a vertex; if it is a heading, rename it to id.", quote(first[t.column]), s.rows[0].line, t.in.name)
	}
	return nil
}

func (t *vertexTable) readRows() error {
	listed, found := make([]bool, t.names.Len()), 0
	for line, ok := t.in.next(); ok; line, ok = t.in.next() {
		line = t.in.wholeRow(line)
		if t.in.line < t.firstLine || isComment(line) {
			continue
		}
		fields := t.in.split(line, t.separator)
		name := string(optionalField(fields, t.column))
		if name == "" {
			continue
		}
		if v, ok := t.find(name); ok {
			if int(v) < len(listed) && !listed[v] {
				listed[v], found = true, found+1
			}
			t.placeRow(v, fields)
			continue
		}
		if name = t.prefix + name; !strings.HasPrefix(name, t.sides[0]) && !strings.HasPrefix(name, t.sides[1]) {
			return t.in.errorf("the graph has two sides, and %s does not say which it is on; write %sNAME or %sNAME", quote(name), t.sides[0], t.sides[1])
		}
		t.placeRow(t.names.Intern(name), fields)
		if err := t.admitAll(); err != nil {
			return err
		}
	}
	t.notef("%s adds %d vertices without edges.", t.in.name, t.names.Len()-len(listed))
	if absent := slices.Index(listed, false); absent >= 0 {
		t.warnf("%s lacks %d of the %d vertices that the graph's file names, such as %s; they are kept.",
			t.in.name, len(listed)-found, len(listed), quote(t.names.Name(graph.Vertex(absent))))
	}
	return nil
}

func (t *vertexTable) placeRow(v graph.Vertex, fields [][]byte) {
	if !t.opts.Positions {
		return
	}
	row := attributes{}
	for i, heading := range t.headings {
		row[heading] = string(optionalField(fields, i))
	}
	t.place(v, row)
}

// startWithVertices makes a replay add the vertices from the given one on in its first step.
// A self-loop does that, since it adds only its vertex.
func (b *builder) startWithVertices(first int) {
	if len(b.events) == 0 || first == b.names.Len() {
		return
	}
	var loops []event
	for v := graph.Vertex(first); int(v) < b.names.Len(); v++ {
		loop := b.events[0]
		loop.Edge = graph.Edge{From: v, To: v, Weight: 1}
		loops = append(loops, loop)
	}
	b.events = append(loops, b.events...)
}
