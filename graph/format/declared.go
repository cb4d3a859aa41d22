package format

import (
	"strconv"

	"github.com/tidegraph/tidegraph/graph"
)

// mostIsolated bounds the vertices that a header may claim beyond the ends of its edges.
const mostIsolated = 1 << 24

// beginGraph refuses a file's second graph.
func (b *builder) beginGraph() error {
	if b.hasGraph {
		return b.in.errorf("the file has a second graph; keep one in each file")
	}
	b.hasGraph = true
	return nil
}

// claim takes a header's word that vertices are numbered from 1 to n. It allocates nothing.
func (b *builder) claim(vertices, edges int) error {
	b.numbered, b.claimLine = vertices, b.in.line
	return b.admit(vertices, edges)
}

// number parses the id of a numbered vertex.
func (b *builder) number(field []byte) (graph.Vertex, error) {
	id, ok := count(field)
	if !ok || id < 1 || id > b.numbered {
		return 0, b.in.errorf("the vertex id %s is out of range: the header allows 1 to %d", quote(field), b.numbered)
	}
	return graph.Vertex(id - 1), nil
}

// addNumbered adds the edge in fields: two ids, and a weight if there is a third.
func (b *builder) addNumbered(fields [][]byte, arc bool) error {
	if len(fields) < 2 {
		return b.in.errorf("expected two vertex ids but found %d; complete the line", len(fields))
	}
	from, err := b.number(fields[0])
	if err != nil {
		return err
	}
	to, err := b.number(fields[1])
	if err != nil {
		return err
	}
	if len(fields) == 2 {
		return b.addEntry(from, to, nil, arc)
	}
	return b.addEntry(from, to, fields[2], arc)
}

// addEntry adds an edge whose weight is yet to be parsed, and may be empty.
func (b *builder) addEntry(from, to graph.Vertex, weight []byte, arc bool) error {
	w, err := b.optionalWeight(weight)
	if err != nil {
		return err
	}
	return b.addKind(graph.Edge{From: from, To: to, Weight: w}, arc)
}

// optionalWeight is 1 for an empty field, and under Options.Unweighted.
func (b *builder) optionalWeight(field []byte) (float64, error) {
	if b.opts.Unweighted || len(field) == 0 {
		return 1, nil
	}
	b.weighted = true
	return b.weight(field)
}

// addKind is add for formats in which each edge says whether it is an arc.
func (b *builder) addKind(e graph.Edge, arc bool) error {
	b.isArc = append(b.isArc, arc)
	return b.add(e)
}

// nameNumbered ends a file of numbered vertices whose header has promised so many edges, or -1.
func (b *builder) nameNumbered(promised int) error {
	if promised >= 0 && promised != len(b.edges) {
		return b.in.errorAt(b.claimLine, "the header counts %d entries, but %d follow; the file is cut short, or the count is wrong", promised, len(b.edges))
	}
	if b.numbered > 2*len(b.edges)+len(b.labels)+mostIsolated {
		return b.in.errorAt(b.claimLine, "the header claims %d vertices, and the limit is %d beyond those that the file names", b.numbered, mostIsolated)
	}
	var name []byte
	for id := range b.numbered {
		name = strconv.AppendInt(name[:0], int64(id+1), 10)
		b.names.InternBytes(name)
	}
	return nil
}

// declareNode notes a vertex of a format that lists them by id.
func (b *builder) declareNode(id, label string) error {
	if id == "" {
		return b.in.errorf("a node has no id")
	}
	known := b.names.Len()
	v := b.names.Intern(oneLine(id))
	if _, awaited := b.undeclared[v]; int(v) < known && !awaited {
		return b.in.errorf("two nodes have the id %s", quote(id))
	}
	delete(b.undeclared, v)
	b.label(v, label)
	return b.admitAll()
}

func (b *builder) label(v graph.Vertex, label string) {
	if label != "" {
		b.labels[v] = oneLine(label)
	}
}

// link adds an edge between ids, which may be declared later.
func (b *builder) link(source, target string, edge attributes, arc bool) error {
	if source == "" || target == "" {
		return b.in.errorf("an edge lacks its source or its target")
	}
	b.isArc = append(b.isArc, arc)
	return b.addAttributed(b.mention(source), b.mention(target), edge)
}

// mention returns the vertex of an id that an edge names, and remembers it if no node has declared it yet.
func (b *builder) mention(id string) graph.Vertex {
	known := b.names.Len()
	v := b.names.Intern(oneLine(id))
	if int(v) == known {
		b.undeclared[v] = b.in.line
	}
	return v
}

// checkDeclared keeps the ids that only edges name. One that is a node's label is refused, since it would double that node.
func (b *builder) checkDeclared() error {
	first, doubled := graph.NoVertex, graph.NoVertex
	for v := range b.undeclared {
		first = min(first, v)
	}
	if first == graph.NoVertex {
		return nil
	}
	for _, label := range b.labels {
		if v, ok := b.names.Lookup(label); ok {
			if _, undeclared := b.undeclared[v]; undeclared {
				doubled = min(doubled, v)
			}
		}
	}
	if doubled != graph.NoVertex {
		return b.in.errorAt(b.undeclared[doubled], "an edge names %s, which is a node's label and no node's id; write the id", quote(b.names.Name(doubled)))
	}
	b.warnf("Ids that edges name and no node declares are kept as vertices (%d, the first being %s).", len(b.undeclared), quote(b.names.Name(first)))
	return nil
}

// applyLabels names the vertices by their labels, and the unlabelled by their ids, if all those differ.
func (b *builder) applyLabels() {
	if len(b.labels) == 0 {
		return
	}
	names := graph.NewNames()
	for v := range graph.Vertex(b.names.Len()) {
		name, ok := b.labels[v]
		if !ok {
			name = b.names.Name(v)
		}
		if names.Intern(name) != v {
			b.notef("Vertices are named by their ids, because the label %s is not unique.", quote(name))
			return
		}
	}
	b.names = names
}

// settleKinds makes a graph with any arc directed, and gives each of its other edges both directions.
func (b *builder) settleKinds() {
	arcs := 0
	for _, arc := range b.isArc {
		if arc {
			arcs++
		}
	}
	if arcs > 0 {
		b.declare(Directed, "The file")
	}
	if mixed := b.declared == Directed && arcs < len(b.isArc); mixed && b.opts.Direction != Undirected || b.symmetric && b.opts.Direction == Directed {
		b.notef("Each of the %d undirected edges is read as two arcs.", len(b.isArc)-arcs)
		for i, arc := range b.isArc {
			if e := b.edges[i]; !arc && e.From != e.To {
				b.edges = append(b.edges, graph.Edge{From: e.To, To: e.From, Weight: e.Weight})
				if len(b.events) > 0 { // there is one for each edge
					back := b.events[i]
					back.From, back.To = back.To, back.From
					b.events = append(b.events, back)
				}
			}
		}
	}
}
