package format

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"github.com/tidegraph/tidegraph/graph"
)

// matrixReader reads the cell in row i and column j as the edge from i to j.
type matrixReader struct {
	*builder
	matrixLayout
	separator, decimalMark byte
	ends                   []graph.Vertex // by column
	hasRow                 map[graph.Vertex]bool
	marks                  int // cells such as NA
	onlyOnes               bool
}

func readMatrix(b *builder) error {
	s := b.in.sample()
	s.declareDirection(b)
	r := matrixReader{builder: b, matrixLayout: s.matrixLayout(), separator: s.separator, hasRow: map[graph.Vertex]bool{}, onlyOnes: true}
	if r.width == 0 {
		return b.in.errorAt(0, "there is no matrix: its first row must be whole within the first %d KiB", headBytes>>10)
	}
	if err := r.nameColumns(); err != nil {
		return err
	}
	if r.titles > 0 {
		b.notef("The text above line %d is taken as a title and skipped.", s.rows[r.titles].line)
	}
	for range r.titles {
		b.in.nextRow(r.separator)
	}
	if r.header != nil {
		b.in.nextRow(r.separator)
	}
	for fields := b.in.nextRow(r.separator); fields != nil; fields = b.in.nextRow(r.separator) {
		if err := r.readRow(fields); err != nil {
			return err
		}
	}
	if len(r.hasRow) != r.width && !b.opts.Bipartite {
		return b.in.errorf("the matrix has %d rows and %d columns; complete it, or pass --bipartite if they are two sets of vertices", len(r.hasRow), r.width)
	}
	if r.marks > 0 {
		b.warnf("Cells such as NA, Inf or - are read as no edge (%d of them).", r.marks)
	}
	b.weighted = b.weighted && (!r.onlyOnes || b.opts.Strength)
	if !b.opts.Bipartite {
		r.settleDirection()
	}
	return nil
}

func (r *matrixReader) nameColumns() error {
	renamed := r.isRenamed()
	for j := range r.width {
		label := strconv.Itoa(j + 1)
		if renamed {
			label = r.header[j][min(1, len(r.header[j])):]
		} else if r.header != nil {
			label = r.header[j]
		}
		known := r.names.Len()
		if r.ends = append(r.ends, r.vertex(1, []byte(label))); label == "" || r.names.Len() == known {
			return r.in.errorAt(r.in.sample().rows[r.titles].line, "the label %s of column %d is empty or not unique", quote(label), j+1)
		}
	}
	return r.admit(r.width, 0)
}

// rowVertex returns the vertex of the next row, whose label may be nil.
func (r *matrixReader) rowVertex(label []byte) (graph.Vertex, error) {
	i := len(r.hasRow)
	switch {
	case r.rowLabels != nil && len(label) == 0:
		return 0, r.in.errorf("the row has no label")
	case r.opts.Bipartite && label == nil:
		return r.vertex(0, []byte(strconv.Itoa(i+1))), nil
	case r.opts.Bipartite:
		return r.vertex(0, label), nil
	case r.header != nil && label != nil:
		if v, ok := r.names.Lookup(string(label)); ok {
			return v, nil
		}
		return 0, r.in.errorf("no column has the label %s of this row; correct it, or pass --bipartite if rows and columns are two sets of vertices", quote(label))
	case i >= r.width:
		return 0, r.in.errorf("the matrix has more rows than its %d columns; pass --bipartite if they are two sets of vertices", r.width)
	}
	r.label(r.ends[i], string(label))
	return r.ends[i], nil
}

func (r *matrixReader) readRow(fields [][]byte) error {
	var label []byte
	if r.rowLabels != nil {
		label, fields = fields[0], fields[1:]
	}
	from, err := r.rowVertex(label)
	switch {
	case err != nil:
		return err
	case r.hasRow[from]:
		return r.in.errorf("two rows have the label %s", quote(label))
	case len(fields) > r.width, len(fields) < r.width && r.separator == blanks:
		return r.in.errorf("expected %d values but found %d", r.width, len(fields))
	}
	r.hasRow[from] = true
	for j, field := range fields {
		if err := r.readCell(graph.Edge{From: from, To: r.ends[j]}, field); err != nil {
			return err
		}
	}
	return r.admitAll()
}

func (r *matrixReader) readCell(e graph.Edge, field []byte) (err error) {
	if len(field) == 0 || string(field) == "0" {
		return nil
	}
	if isNoValue(string(field)) {
		if e.From != e.To {
			r.marks++
		}
		return nil
	}
	if i := bytes.IndexAny(field, ".,"); i >= 0 && r.separator == ';' {
		if r.decimalMark = cmp.Or(r.decimalMark, field[i]); field[i] != r.decimalMark {
			return r.in.errorf("the weight %s leaves the decimal mark unclear; use one mark and no thousands separators", quote(field))
		}
		field[i] = '.'
	}
	if !isNumber(string(field)) {
		return r.in.errorf("the cell %s is not a number; write 0 where there is no edge", quote(field))
	}
	if !underflowed(field) {
		return nil
	}
	if e.Weight, err = r.optionalWeight(field); err != nil {
		return err
	}
	r.onlyOnes = r.onlyOnes && e.Weight == 1
	return r.add(e)
}

// settleDirection reads a symmetric matrix as undirected, and any other as directed.
func (r *matrixReader) settleDirection() {
	var upper, lower []graph.Edge
	for _, e := range r.edges {
		if e.From < e.To {
			upper = append(upper, e)
		} else if e.From > e.To {
			lower = append(lower, graph.Edge{From: e.To, To: e.From, Weight: e.Weight})
		}
	}
	byEnds := func(a, b graph.Edge) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) }
	slices.SortFunc(upper, byEnds)
	slices.SortFunc(lower, byEnds)
	if !slices.Equal(upper, lower) {
		if (len(upper) == 0 || len(lower) == 0) && r.opts.Direction == AsDeclared && r.declared == AsDeclared {
			r.warnf("The matrix has values on one side of its diagonal only, and is read as directed; if it is half of a symmetric one, pass --undirected.")
		}
		r.declare(Directed, "The matrix is not symmetric, which")
	} else if r.opts.Direction == Undirected || r.opts.Direction == AsDeclared && r.declared != Directed {
		r.edges = slices.DeleteFunc(r.edges, func(e graph.Edge) bool { return e.From > e.To })
	}
}
