package format

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

// sqlNull is how databases export a missing value.
const sqlNull = `\N`

// missingWords mark a missing value in some exports, and are names in others: NA is also Namibia.
var missingWords = []string{"NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None"}

func isMissing(field []byte) bool { return len(field) == 0 || string(field) == sqlNull }

// tally counts rows, and keeps the line of the first.
type tally struct{ rows, first int }

func (t *tally) add(line int) {
	if t.rows++; t.rows == 1 {
		t.first = line
	}
}

// gaps are the rows of tables that lack a value.
type gaps struct {
	oneEnd   tally // each is kept as a self-loop, which holds its vertex and its time
	bothEnds tally
	weight   tally
	word     string // the first of missingWords that was taken as missing
}

// findMissingMarks decides from the sampled rows whether missingWords can be names.
func (l *layout) findMissingMarks(rows []row, body table) {
	l.numericIDs = body.all(l.source, isNumber) && body.all(l.target, isNumber)
	quoted := false
	for i, r := range rows {
		line := []byte(r.text)
		fields, _ := split(nil, line, l.separator)
		for _, column := range []int{l.source, l.target} {
			switch field := optionalField(fields, column); {
			case len(field) == 0:
			case isQuoted(field, line):
				quoted = true
			case string(field) != "NA" && !isNumber(string(field)) && (i > 0 || l.header == nil):
				return
			}
		}
	}
	l.bareNA = quoted
}

// startsAsNumber reports whether a row has a field in a column, and its first character is a digit.
func startsAsNumber(fields [][]byte, column int) bool {
	return column < len(fields) && len(fields[column]) > 0 && fields[column][0]-'0' <= 9
}

// clearMissing empties the fields whose words cannot be meant as values.
func (r *edgeListReader) clearMissing(fields [][]byte, line []byte) {
	for i, field := range fields {
		if len(field) < len("NA") || len(field) > len("NULL") || startsAsNumber(fields, i) {
			continue
		}
		isEnd := i == r.source || i == r.target
		word := slices.IndexFunc(missingWords, func(word string) bool { return word == string(field) })
		if word >= 0 && (r.numericIDs && isEnd || r.bareNA && word == 0) && !isQuoted(field, line) {
			if fields[i] = nil; isEnd && r.gaps.word == "" {
				r.gaps.word = missingWords[word]
			}
		}
	}
}

// readLoneEnd returns a row that lacks an end as a self-loop, and false if it lacks both.
func (r *edgeListReader) readLoneEnd(source, target []byte) (graph.Edge, bool) {
	var v graph.Vertex
	switch {
	case !isMissing(source):
		v = r.vertex(0, source)
	case !isMissing(target):
		v = r.vertex(1, target)
	default:
		r.gaps.bothEnds.add(r.in.line)
		return graph.Edge{}, false
	}
	r.gaps.oneEnd.add(r.in.line)
	return graph.Edge{From: v, To: v, Weight: 1}, true
}

func (b *builder) warnOfGaps() {
	marks := `empty or \N`
	if b.gaps.word != "" {
		marks = `empty, \N or ` + b.gaps.word + " without quotes"
	}
	if t := b.gaps.oneEnd; t.rows > 0 {
		b.warnf("Rows with one end missing (%s) add the other end and no edge (%d, from line %d).", marks, t.rows, t.first)
	}
	if t := b.gaps.bothEnds; t.rows > 0 {
		b.warnf("Rows with both ends missing (%s) are skipped (%d, from line %d).", marks, t.rows, t.first)
	}
	if t := b.gaps.weight; t.rows > 0 {
		b.warnf("Edges whose weight is empty or missing get the weight 1 (%d, from line %d).", t.rows, t.first)
	}
	for _, word := range missingWords {
		for _, side := range b.sides {
			if _, ok := b.names.Lookup(side + word); ok {
				b.warnf(`%s is read as the name of a vertex; if it marks a missing value, write \N in its place.`, quote(word))
			}
		}
	}
}
