package format

import (
	"slices"
	"strconv"
	"strings"
)

// widestEdgeList is the most columns that an edge list may have without a header or --columns.
const widestEdgeList = 3

// matrixLayout is where a matrix has its labels.
type matrixLayout struct {
	titles    int      // the rows above the matrix
	header    []string // the labels of the columns, if they have any
	corner    bool     // the header has a cell above the labels of the rows
	rowLabels []string // of the sampled rows, if they have any
	values    table
	width     int
}

// isNoValue accepts the marks of a cell without an edge, other than zero.
func isNoValue(cell string) bool {
	return cell == "" || cell == "-" || cell == "NA" || strings.EqualFold(cell, "nan") || strings.EqualFold(cell, "inf")
}

func isWord(cell string) bool { return !isNoValue(cell) && !isNumber(cell) }

func (s *sample) matrixLayout() (m matrixLayout) {
	if len(s.cells) == 0 || slices.ContainsFunc(s.cells, func(r []string) bool { return len(r) == 0 }) {
		return m
	}
	for m.titles+1 < len(s.cells) && len(s.cells[m.titles]) == 1 && isWord(s.cells[m.titles][0]) {
		m.titles++
	}
	first, body := s.cells[m.titles], s.cells[m.titles+1:]
	longest := 0
	for _, r := range body {
		longest = max(longest, len(r))
	}
	labelled := slices.ContainsFunc(body, func(r []string) bool { return isWord(r[0]) })
	inFirst := !slices.ContainsFunc(body, func(r []string) bool { return !slices.Contains(first, r[0]) })
	// A first cell that is empty is a corner, unless the whole diagonal is left out.
	emptyCorner := first[0] == "" && (len(body) == 0 || len(body[0]) > 1 && body[0][1] != "" || labelled || inFirst)
	switch {
	case longest == len(first)+1 && (labelled || inFirst): // R and pandas leave the corner out
		m.header, labelled = first, true
	case emptyCorner, slices.ContainsFunc(first[1:], isWord) && labelled, isWord(first[0]) && inFirst && len(body) > 0:
		m.header, m.corner, labelled = first[1:], true, true
	case slices.ContainsFunc(first[1:], isWord), s.whole && !labelled && s.separator != blanks && len(body) == len(first) && len(first) > 2 && isCounting(first):
		m.header = first
	default:
		body, labelled = s.cells[m.titles:], labelled || isWord(first[0])
	}
	for _, r := range body {
		if labelled {
			m.rowLabels, r = append(m.rowLabels, r[0]), r[1:]
		}
		m.values, m.width = append(m.values, r), max(m.width, len(r))
	}
	if m.header != nil {
		m.width = len(m.header)
	}
	return m
}

// isCounting reports whether a row is 0, 1, 2 and so on, as pandas heads unnamed columns.
func isCounting(r []string) bool {
	for i, cell := range r {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// isGrid reports whether the cells are all values, in rows that fit the columns.
func (s *sample) isGrid(m matrixLayout) bool {
	return m.width > 1 && len(m.values) > 0 && !slices.ContainsFunc(m.values, func(r []string) bool {
		return len(r) > m.width || len(r) < m.width && (s.separator == blanks || m.header == nil && m.width <= widestEdgeList) || slices.ContainsFunc(r, isWord)
	})
}

func (s *sample) isSquare(m matrixLayout) bool {
	return s.isGrid(m) && (len(m.values) == m.width || !s.whole && len(m.values) < m.width)
}

// labelsAgree reports whether each row has the label of a column of its own.
func (m matrixLayout) labelsAgree() bool {
	free := map[string]bool{}
	for _, label := range m.header {
		free[label] = true
	}
	for _, label := range m.rowLabels {
		if !free[label] {
			return false
		}
		delete(free, label)
	}
	return m.rowLabels != nil
}

// looksAdjacent reports whether square values have a trait that rows of edges have only by chance.
func (m matrixLayout) looksAdjacent() bool {
	at := func(i, j int) float64 {
		if j >= len(m.values[i]) || isNoValue(m.values[i][j]) {
			return 0
		}
		value, _ := strconv.ParseFloat(strings.Replace(m.values[i][j], ",", ".", 1), 64)
		return value
	}
	hollow, binary, mirrored := true, true, true
	for i := range m.values {
		hollow, mirrored = hollow && at(i, i) == 0, mirrored && at(i, i) == at(0, 0)
		for j := range m.values {
			binary, mirrored = binary && (at(i, j) == 0 || at(i, j) == 1), mirrored && at(i, j) == at(j, i)
		}
	}
	if m.width == 2 { // "0 1, 2 0" and "1 2, 2 1" are everyday edge lists
		return binary || hollow && (mirrored || at(0, 1)*at(1, 0) == 0)
	}
	return hollow || binary || mirrored
}

// isMatrix accepts a square whose labels agree, or that is too wide for an edge list and looks like a graph.
func isMatrix(b *builder) bool {
	if !b.mayGuess() {
		return false
	}
	s := b.in.sample()
	m := s.matrixLayout()
	switch {
	case !s.isSquare(m):
		return false
	case m.labelsAgree():
		return m.width > widestEdgeList || slices.ContainsFunc(m.header, isWord) || m.corner && m.header[0] != "0"
	case m.width <= widestEdgeList || namesEnds(m.header) || m.header != nil && m.rowLabels != nil || !m.looksAdjacent():
		return false
	}
	b.warnf("The file is read as an adjacency matrix, because it is a square of numbers; if its rows are edges, pass --columns.")
	return true
}

// mayBeMatrix accepts what isMatrix has left and could be a matrix as well as an edge list.
func (s *sample) mayBeMatrix(m matrixLayout) bool {
	switch {
	case !s.isGrid(m) || namesEnds(s.cells[m.titles]):
		return false
	case slices.EqualFunc(s.cells, [][]string{{"0", "1"}, {"1", "0"}}, slices.Equal):
		return false // the same two vertices and their edge, either way
	case m.corner && s.cells[m.titles][0] == "" && slices.ContainsFunc(m.rowLabels, isWord):
		return true
	}
	return s.isSquare(m) && (m.width > widestEdgeList && m.header == nil || m.looksAdjacent())
}

func refuseUnclearMatrix(in *input) error {
	s := in.sample()
	m := s.matrixLayout()
	if !s.mayBeMatrix(m) {
		return nil
	}
	asMatrix, asEdges := "--format matrix", "--format edgelist"
	if m.header != nil && m.rowLabels != nil && !m.labelsAgree() && !m.isRenamed() {
		asMatrix += " --bipartite if its rows and columns are two sets of vertices, or else give them the same labels"
	} else if m.width > widestEdgeList {
		asEdges = "--columns with the role of each column"
	}
	return in.errorAt(s.rows[0].line, "this could be an adjacency matrix or an edge list; for a matrix pass %s; for edges pass %s", asMatrix, asEdges)
}

// refuseFlawedMatrix finds a row of labels, most of which come again before rows of numbers. The advice
// for a table, to choose its columns, would turn such a file into a wrong graph.
func refuseFlawedMatrix(in *input) error {
	rows := in.sample().cells
	for i, header := range rows[:min(len(rows), 6)] {
		labels, found := map[string]bool{}, 0
		for _, cell := range header[1:] {
			if isWord(cell) {
				labels[strings.ToLower(cell)] = true
			}
		}
		wanted := max(2, min(len(labels), len(rows)-i-1)*2/3)
		for _, r := range rows[i+1:] {
			if label := strings.ToLower(r[0]); labels[label] && len(r) > 2 && !isWord(r[1]) && !isWord(r[2]) {
				found++
				delete(labels, label)
			}
		}
		if found >= wanted && !namesEnds(header) {
			return in.errorAt(0, "this looks like an adjacency matrix, but it is no square of numbers with the same labels on its rows and columns; "+
				"remove totals, notes and further headings, and correct the labels and cells, or pass --format edgelist if its rows are edges")
		}
	}
	return nil
}

var renamedColumn = pattern(`^[VX](\d+)$`)

// isRenamed reports whether the columns have the numbers of the rows behind a letter, as R writes them.
func (m matrixLayout) isRenamed() bool {
	for i, label := range m.rowLabels {
		if i >= len(m.header) || !renamedColumn().MatchString(m.header[i]) || m.header[i][1:] != label {
			return false
		}
	}
	return m.rowLabels != nil
}
