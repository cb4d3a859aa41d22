package format

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// metisHeader is the line "n m [fmt [ncon]]".
type metisHeader struct {
	line, fields    int
	vertices, edges int
	leading         int // the size and weights that come before a vertex's neighbours
	weighted        bool
}

// readMETISHeader consumes the first line that has content.
func readMETISHeader(in *input) (metisHeader, bool) {
	line, ok := in.next()
	for ok && (isComment(line) || len(trim(line)) == 0) {
		line, ok = in.next()
	}
	values := counts(line)
	if len(values) < 2 || len(values) > 4 {
		return metisHeader{}, false
	}
	h := metisHeader{line: in.line, fields: len(values), vertices: values[0], edges: values[1]}
	values = append(values, 0, 0)
	code := values[2]
	if code/10%10 == 1 {
		h.leading = max(values[3], 1)
	}
	h.leading += code / 100
	h.weighted = code%10 == 1
	return h, slices.Contains([]int{0, 1, 10, 11, 100, 101, 110, 111}, code)
}

// isMETIS tells METIS from an edge list of integers. Rows of many widths can
// only be METIS. Rows of one width are METIS only if they obey its every rule.
func isMETIS(b *builder) bool {
	in := b.in.preview()
	h, ok := readMETISHeader(in)
	if !ok || b.opts.Columns != "" || b.opts.Timed || extension(in.name) == ".e" {
		return false
	}
	widths := map[int]int{h.fields: 1}
	rows, commonest, integers := 1, 1, true
	for line, more := in.next(); more && rows < 2000; line, more = in.next() {
		if width := len(strings.Fields(string(line))); width > 0 && !isComment(line) {
			rows++
			widths[width]++
			commonest = max(commonest, widths[width])
			integers = integers && counts(line) != nil
		}
	}
	named := slices.Contains([]string{".graph", ".metis", ".mgraph"}, extension(in.name))
	odd := rows - commonest
	headerOnly := widths[h.fields] == 1 && len(widths) == 2 // may be an edge list under "n m"
	switch {
	case named && odd > 0 && !headerOnly, integers && odd > 2 && odd > rows/4:
		return true
	case named && rows == 1 && !in.whole: // the first vertex outruns the head
		return true
	case !headObeysMETIS(b.in):
		return named && headerOnly && (h.fields > 2 || widths[3] == 0)
	case odd > 0:
		return true
	}
	const chanceVertices = 8 // an edge list this small can obey METIS by chance
	if named || h.vertices > chanceVertices {
		b.notef("The file is valid METIS and is read as such; if it is an edge list, pass --columns.")
		return true
	}
	if rows > 1 {
		b.notef("The file is read as an edge list but is also valid METIS; if it is METIS, pass --format metis.")
	}
	return false
}

// headObeysMETIS reads the head as METIS. If the file goes on, the rows seen
// must list one another both ways.
func headObeysMETIS(in *input) bool {
	m := metisReader{builder: newBuilder(in.preview(), Options{AllowNegative: true})}
	if m.readRows() != nil {
		return false
	}
	if in.whole {
		return m.verify() == nil
	}
	seen := graph.Vertex(len(m.lines))
	m.edges = slices.DeleteFunc(m.edges, func(e graph.Edge) bool { return e.To >= seen })
	return len(m.edges) > 0 && m.verifyPairs() == nil
}

// metisReader keeps each edge as listed by its lower end in edges, and as
// listed by its higher end in mirrors. Both have From < To, and in a sound file
// they are the same set.
type metisReader struct {
	*builder
	header  metisHeader
	mirrors []graph.Edge
	lines   []int // by vertex
}

func readMETIS(b *builder) error {
	m := metisReader{builder: b}
	err := m.readRows()
	if err == nil {
		err = m.verify()
	}
	if fault, ok := errors.AsType[*Error](err); ok {
		fault.Cause += " (read as METIS; for an edge list, pass --columns)"
		return fault
	}
	for v := range m.header.vertices {
		b.names.Intern(strconv.Itoa(v + 1))
	}
	if m.header.leading > 0 {
		b.notef("The file's vertex weights and sizes are not used.")
	}
	if b.opts.Direction == Directed {
		for _, e := range m.mirrors {
			b.edges = append(b.edges, graph.Edge{From: e.To, To: e.From, Weight: e.Weight})
		}
		b.notef("A METIS graph is undirected, so each edge is read as two arcs.")
	}
	return nil
}

func (m *metisReader) readRows() error {
	var ok bool
	if m.header, ok = readMETISHeader(m.in); !ok {
		return m.in.errorf(`expected the header "VERTICES EDGES [FMT [NCON]]", with up to three digits 0 or 1 as FMT`)
	}
	m.weighted = m.header.weighted && !m.opts.Unweighted
	if err := m.admit(m.header.vertices, m.header.edges); err != nil {
		return err
	}
	var fields [][]byte
	for line, ok := m.in.next(); ok; line, ok = m.in.next() {
		if isComment(line) {
			continue
		}
		var err error
		if fields, err = split(fields[:0], line, blanks); err != nil {
			return m.in.errorf("%v", err)
		}
		if len(m.lines) < m.header.vertices {
			err = m.readVertex(fields)
		} else if len(fields) > 0 {
			err = m.in.errorf("the header declares %d vertices, but there are more rows", m.header.vertices)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *metisReader) readVertex(fields [][]byte) error {
	h, u := m.header, graph.Vertex(len(m.lines))
	m.lines = append(m.lines, m.in.line)
	if len(fields) < h.leading {
		return m.in.errorf("vertex %d must start with %d vertex weights or sizes", u+1, h.leading)
	}
	for _, field := range fields[:h.leading] {
		if !isNumber(string(field)) {
			return m.in.errorf("the vertex weight %s is not a number", quote(field))
		}
	}
	fields = fields[h.leading:]
	stride := 1
	if h.weighted {
		stride = 2
	}
	if len(fields)%stride != 0 {
		return m.in.errorf("the last neighbour of vertex %d has no edge weight", u+1)
	}
	for ; len(fields) > 0; fields = fields[stride:] {
		id, ok := count(fields[0])
		if !ok || id < 1 || id > h.vertices {
			return m.in.errorf("the neighbour %s is not a vertex from 1 to %d", quote(fields[0]), h.vertices)
		}
		v, weight := graph.Vertex(id-1), 1.0
		if m.weighted {
			var err error
			if weight, err = m.weight(fields[1]); err != nil {
				return err
			}
		}
		switch {
		case u < v:
			m.edges = appendEdge(m.edges, graph.Edge{From: u, To: v, Weight: weight})
		case v < u:
			m.mirrors = appendEdge(m.mirrors, graph.Edge{From: v, To: u, Weight: weight})
		default:
			return m.in.errorf("vertex %d lists itself as a neighbour", id)
		}
		if len(m.edges)+len(m.mirrors) > 2*h.edges {
			return m.in.errorf("the header declares %d edges, but the rows list more", h.edges)
		}
	}
	return nil
}

func (m *metisReader) verify() error {
	h := m.header
	if len(m.lines) < h.vertices {
		return m.in.errorAt(h.line, "the header declares %d vertices, but the file ends after %d", h.vertices, len(m.lines))
	}
	if err := m.verifyPairs(); err != nil {
		return err
	}
	if len(m.edges) != h.edges {
		return m.in.errorAt(h.line, "the header declares %d edges, but the rows list %d", h.edges, len(m.edges))
	}
	return nil
}

// verifyPairs checks that both ends list each edge, at one weight.
func (m *metisReader) verifyPairs() error {
	byEnds := func(a, b graph.Edge) int {
		return cmp.Compare(uint64(a.From)<<32|uint64(a.To), uint64(b.From)<<32|uint64(b.To))
	}
	for _, list := range [][]graph.Edge{m.edges, m.mirrors} {
		slices.SortFunc(list, func(a, b graph.Edge) int {
			if order := byEnds(a, b); order != 0 {
				return order
			}
			return cmp.Compare(a.Weight, b.Weight)
		})
	}
	oneWay := func(u, v graph.Vertex) error {
		return m.in.errorAt(m.lines[u], "vertex %d lists %d, but %d does not list %d in return", u+1, v+1, v+1, u+1)
	}
	for i := range max(len(m.edges), len(m.mirrors)) {
		switch {
		case i == len(m.mirrors), i < len(m.edges) && byEnds(m.edges[i], m.mirrors[i]) < 0:
			return oneWay(m.edges[i].From, m.edges[i].To)
		case i == len(m.edges), byEnds(m.edges[i], m.mirrors[i]) > 0:
			return oneWay(m.mirrors[i].To, m.mirrors[i].From)
		case m.edges[i] != m.mirrors[i]:
			e := m.mirrors[i]
			return m.in.errorAt(m.lines[e.To], "the edge from %d to %d weighs %g here but %g on line %d",
				e.To+1, e.From+1, e.Weight, m.edges[i].Weight, m.lines[e.From])
		}
	}
	return nil
}
