package format

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// isAdjacencyList goes by the file's name, the time stamp that NetworkX's write_adjlist
// leaves, or a colon after the first name of every row.
func isAdjacencyList(b *builder) bool {
	if !b.mayGuess() {
		return false
	}
	s := b.in.sample()
	return strings.HasSuffix(extension(b.in.name), "adjlist") ||
		len(s.comments) > 1 && strings.HasPrefix(s.comments[1].text, "GMT ") || s.hasColons()
}

func (s *sample) hasColons() bool {
	return len(s.rows) > 0 && !slices.ContainsFunc(s.rows, func(r row) bool {
		words := strings.Fields(r.text)
		return len(words) == 0 || len(words[0]) < 2 || !strings.HasSuffix(words[0], ":")
	})
}

// readAdjacencyList reads rows of a vertex and its neighbours.
func readAdjacencyList(b *builder) error {
	s := b.in.sample()
	s.declareDirection(b)
	separator, colons := s.separator, s.hasColons()
	if colons {
		separator = blanks
	}
	for i, r := range s.rows {
		spaced := slices.ContainsFunc(s.cells[i], func(cell string) bool { return strings.Contains(cell, " ") })
		if spaced && separator != blanks && separator != '\t' && !strings.Contains(r.text, `"`) {
			return b.in.errorAt(r.line, "either spaces or %q could separate the names; separate them by tabs, or put them in double quotes", separator)
		}
	}
	for fields := b.in.nextRow(separator); fields != nil; fields = b.in.nextRow(separator) {
		source, neighbours := fields[0], fields[1:]
		if slices.ContainsFunc(neighbours, func(field []byte) bool { return bytes.HasPrefix(field, []byte("{")) }) {
			return b.in.errorf("this looks like NetworkX's multiline adjacency list, which is not read; save the graph with write_graphml")
		}
		if colons {
			source = bytes.TrimSuffix(source, []byte(":"))
			neighbours = bytes.Split(bytes.Join(neighbours, []byte(",")), []byte(","))
		}
		if err := b.addStar(source, neighbours); err != nil {
			return err
		}
	}
	return nil
}

// addStar adds a vertex, and an edge from it to each name that is not empty.
func (b *builder) addStar(source []byte, targets [][]byte) error {
	if len(source) == 0 {
		return b.in.errorf("the row's first name is empty; complete the row or remove it")
	}
	from := b.vertex(0, source)
	for _, target := range targets {
		if len(target) == 0 {
			continue
		}
		if err := b.add(graph.Edge{From: from, To: b.vertex(1, target), Weight: 1}); err != nil {
			return err
		}
	}
	return b.admitAll()
}

// orAdjacencyList names the other reading when read refuses a file that has the shape of an adjacency list.
func orAdjacencyList(read func(*builder) error) func(*builder) error {
	return func(b *builder) error {
		err := read(b)
		if fault, ok := errors.AsType[*Error](err); ok && b.opts.Format == "" && b.mayGuess() && b.in.sample().isRagged() {
			fault.Cause += "; but if each row is a vertex and its neighbours, pass --format adjlist instead"
		}
		return err
	}
}

// isRagged reports whether the rows differ in length and in their first name, and hold only words or only integers.
func (s *sample) isRagged() bool {
	firsts, ragged := map[string]bool{}, false
	_, integers := count([]byte(s.cells[0][0]))
	for _, r := range s.cells {
		if firsts[r[0]] || slices.ContainsFunc(r, func(cell string) bool {
			_, integer := count([]byte(cell))
			return integer != integers || isNumber(cell) != integers
		}) {
			return false
		}
		firsts[r[0]], ragged = true, ragged || len(r) != len(s.cells[0])
	}
	return ragged && !namesEnds(s.cells[0])
}
