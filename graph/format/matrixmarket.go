package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// readMatrixMarket reads entry (i, j) as the edge from i to j.
func readMatrixMarket(b *builder) error {
	line, _ := b.in.next()
	for ok := true; ok && len(trim(line)) == 0; {
		line, ok = b.in.next()
	}
	banner := strings.Fields(strings.ToLower(strings.TrimLeft(string(line), "% \t")))
	if len(banner) != 5 || banner[1] != "matrix" || !slices.Contains([]string{"coordinate", "array"}, banner[2]) {
		return b.in.errorf(`expected a banner such as "%%%%MatrixMarket matrix coordinate real general"`)
	}
	dense, values, symmetry := banner[2] == "array", banner[3], banner[4]
	switch {
	case !slices.Contains([]string{"general", "symmetric", "skew-symmetric", "hermitian"}, symmetry):
		return b.in.errorf("the symmetry %s is unknown", quote(symmetry))
	case !b.opts.Unweighted && (values == "complex" || symmetry == "skew-symmetric"):
		return b.in.errorf("complex and skew-symmetric values are no lengths; pass --unweighted")
	}
	if b.symmetric = symmetry != "general"; !b.symmetric {
		b.declare(Directed, `The banner's "general"`)
	}
	size, entry := readMatrixSize(b, dense)
	switch {
	case dense && len(size) != 2 || !dense && len(size) != 3:
		return b.in.errorf("expected the numbers of rows, columns and, for coordinates, entries")
	case size[0] != size[1]:
		return b.in.errorf("the matrix has %d rows and %d columns, so it is no adjacency matrix; write a bipartite graph as an edge list with distinct names", size[0], size[1])
	case dense:
		return readDenseMatrix(b, size[0], symmetry == "skew-symmetric")
	}
	if err := b.claim(size[0], size[2]); err != nil {
		return err
	}
	if entry == nil {
		entry = b.in.nextWords(isComment)
	}
	for ; entry != nil; entry = b.in.nextWords(isComment) {
		if values == "pattern" {
			entry = entry[:min(len(entry), 2)]
		} else if len(entry) < 3 && !b.opts.Unweighted {
			return b.in.errorf("the entry has no value; complete it, or pass --unweighted")
		}
		if err := b.addNumbered(entry, !b.symmetric); err != nil {
			return err
		}
	}
	return b.nameNumbered(size[2])
}

// readMatrixSize reads the size line. Some collections write it as a comment, and then the row that
// it has read is the first entry. The count of entries confirms the choice.
func readMatrixSize(b *builder, dense bool) (size []int, entry [][]byte) {
	var commented []int
	fields := b.in.nextWords(func(line []byte) bool {
		if values := counts(bytes.TrimLeft(line, "%#")); isComment(line) && len(values) == 3 {
			commented = values
		}
		return isComment(line)
	})
	size = counts(bytes.Join(fields, []byte(" ")))
	if dense || commented == nil || slices.Equal(size, commented) || len(size) == 3 && size[0] == size[1] && size[0] > 1 {
		return size, nil
	}
	b.notef("The size of the matrix is taken from a comment.")
	return commented, fields
}

// readDenseMatrix reads values column by column, from the diagonal on if symmetric. A zero is no edge.
func readDenseMatrix(b *builder, n int, skew bool) error {
	if err := b.claim(n, 0); err != nil {
		return err
	}
	firstRow := func(column int) int {
		switch {
		case skew:
			return column + 1
		case b.symmetric:
			return column
		}
		return 0
	}
	row, column := firstRow(0), 0
	for fields := b.in.nextWords(isComment); fields != nil; fields = b.in.nextWords(isComment) {
		if row >= n || column >= n {
			return b.in.errorf("there are more values than the header counts")
		}
		if !isNumber(string(fields[0])) || slices.ContainsFunc(fields, underflowed) {
			if err := b.addEntry(graph.Vertex(row), graph.Vertex(column), fields[0], !b.symmetric); err != nil {
				return err
			}
		}
		row++
		if row == n {
			column++
			row = firstRow(column)
		}
	}
	if row < n && column < n {
		return b.in.errorAt(b.claimLine, "there are fewer values than the header counts; the file is cut short")
	}
	return b.nameNumbered(-1)
}
