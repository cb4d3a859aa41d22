package format

import (
	"slices"
	"strings"
)

// table is sampled rows, split into cells.
type table [][]string

// numeric reports whether most rows have a number in a column, so that one bad
// value does not change what the column means.
func (t table) numeric(column int) bool {
	numbers := 0
	for _, r := range t {
		if column < len(r) && isNumber(r[column]) {
			numbers++
		}
	}
	return numbers > 0 && 2*numbers >= len(t)
}

// all reports whether a column has values, and all of them pass a test. Missing values are left out.
func (t table) all(column int, test func(string) bool) bool {
	values := t.values(column)
	return len(values) > 0 && !slices.ContainsFunc(values, func(cell string) bool { return !test(cell) })
}

// values returns the cells of a column that are not missing.
func (t table) values(column int) (values []string) {
	for _, r := range t {
		if column < len(r) && r[column] != "" && r[column] != sqlNull && !slices.Contains(missingWords, r[column]) {
			values = append(values, r[column])
		}
	}
	return values
}

func (t table) distinct(column int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(t.values(column)))))
}

// unique reports whether every row has a value of its own in a column.
func (t table) unique(column int) bool { return t.distinct(column) == len(t) }

// shared counts the values of one column that another has too.
func (t table) shared(column, other int) (n int) {
	others := t.values(other)
	for _, cell := range t.values(column) {
		if slices.Contains(others, cell) {
			n++
		}
	}
	return n
}

// datesBelow reports whether a word of first stands over a column of dates.
func (t table) datesBelow(first []string) bool {
	for column, cell := range first[:min(len(first), mostHeadings)] {
		if cell != "" && !strings.ContainsAny(cell, "0123456789") && !slices.Contains(missingWords, cell) && cell != sqlNull && t.all(column, isDate) {
			return true
		}
	}
	return false
}

// mentions reports whether any of the texts is a cell.
func (t table) mentions(texts []string) bool {
	return slices.ContainsFunc(t, func(r []string) bool {
		return slices.ContainsFunc(r, func(cell string) bool { return cell != "" && slices.Contains(texts, cell) })
	})
}

// isHeader reports whether first names the columns of the rows in t.
func (t table) isHeader(first []string) bool {
	if t.isSureHeader(first) {
		return true
	}
	if len(first) < 2 || slices.ContainsFunc(first, isDate) || slices.ContainsFunc(first, isNumber) {
		return false
	}
	if namesEndsPlainly(first) && len(first[0])+len(first[1]) > 2 { // "u v" could be an edge
		return true
	}
	if len(t) == 0 {
		return namesEnds(first) && !namesEndsPlainly(first)
	}
	if t.mentions(first) {
		return false
	}
	for column := range first {
		if t.numeric(column) && first[column] != "NA" && first[column] != sqlNull {
			return true
		}
	}
	return namesEnds(first) || t.namesColumns(first) || t.datesBelow(first)
}

// isSureHeader reports whether first is a header whatever else it holds, and whatever lies above it:
// it has "source" and "target", or pandas' numbers for columns of words, and no row of t has those again.
func (t table) isSureHeader(first []string) bool {
	if source, target := headingIndex(first, "source"), headingIndex(first, "target"); source >= 0 && target >= 0 {
		return !t.mentions([]string{first[source], first[target]})
	}
	indexed := len(first) > 2 && first[0] == ""
	if indexed {
		first = first[1:]
	}
	if !isCounting(first) {
		return false
	}
	return indexed || len(first) >= 2 && len(t) > 0 && !slices.ContainsFunc(t, func(r []string) bool { return slices.ContainsFunc(r[:min(len(r), 2)], isNumber) })
}

// titleRows counts the rows above a header, unless one of them could be an edge.
func (t table) titleRows() int {
	top := t[:min(len(t), 6)]
	for i, header := range top {
		if below := t[i+1:]; namesEnds(header) && below.isHeader(header) {
			if slices.ContainsFunc(t[:i], func(above []string) bool { return below.couldBeEdge(above, header) }) {
				return 0
			}
			return i
		}
	}
	// Above a header of unknown words, only a lone cell is surely a title.
	if i := slices.IndexFunc(top, func(r []string) bool { return len(r) > 1 }); i > 0 && t[i+1:].isHeader(t[i]) {
		return i
	}
	return 0
}

// couldBeEdge reports whether a row above a header fits the rows of t, which lie below it.
func (t table) couldBeEdge(above, header []string) bool {
	if len(above) != len(header) || slices.Contains(above[:2], "") {
		return false
	}
	for column, cell := range above {
		if t.numeric(column) && !isNumber(cell) {
			return false
		}
	}
	// The ends of a real edge tend to come again. So may those of a line of counts.
	return !t.isSureHeader(header) || t.mentions(above[:2]) && counts([]byte(strings.Join(above, " "))) == nil
}
