package format

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// sampleRows is how many rows decide the layout of an edge list.
const sampleRows = 200

type row struct {
	line, last int // a quoted field can span lines
	text       string
}

// sample is the start of an edge list: its rows, and the comments above them.
type sample struct {
	comments, rows []row
}

func takeSample(in *input) sample {
	var s sample
	in = in.preview()
	for line, ok := in.next(); ok && len(s.rows) < sampleRows; line, ok = in.next() {
		r := row{line: in.line}
		r.text = string(in.wholeRow(line))
		r.last = in.line
		switch {
		case strings.Trim(r.text, " \t,;\"") == "":
		case !isComment(line):
			s.rows = append(s.rows, r)
		case len(s.rows) == 0:
			s.comments = append(s.comments, row{r.line, r.last, strings.TrimLeft(r.text, "#% \t")})
		}
	}
	return s
}

var (
	// The last alternative of each is KONECT's first line.
	saysUndirected = regexp.MustCompile(`(?i)\b(un-?|non-?|not (an? )?)directed\b|\bdirected\s*[:=]\s*(false|no|0)\b|^sym\b`)
	saysDirected   = regexp.MustCompile(`(?i)^directed\b|\bdirected,? (\w+ )?(graph|network)\b|(\bis|[:=])\s*directed\b|^asym\b`)
	saysKONECT     = regexp.MustCompile(`^(sym|asym|bip)\s+\w+\s*$`)
)

// direction returns what a comment declares. Where it has both words, the first counts.
func direction(comment string) Direction {
	no, yes := saysUndirected.FindStringIndex(comment), saysDirected.FindStringIndex(comment)
	switch {
	case yes != nil && (no == nil || yes[0] < no[0]):
		return Directed
	case no != nil:
		return Undirected
	}
	return AsDeclared
}

func (s sample) declareDirection(b *builder) {
	for _, comment := range s.comments {
		b.declare(direction(comment.text), fmt.Sprintf("The comment on line %d", comment.line))
	}
}

// konect returns the kinds of graph and of weights that a KONECT banner names, or nothing.
func (s sample) konect() (graph, weights string) {
	if len(s.comments) == 0 || !saysKONECT.MatchString(s.comments[0].text) {
		return "", ""
	}
	words := strings.Fields(s.comments[0].text)
	return words[0], words[1]
}

// separator picks the semicolon or comma of a header. Else it picks the first of tab, semicolon
// and comma that splits most rows sensibly, and otherwise blanks. The first row may be a title or
// counts, so it has a say only when it is alone.
func (s sample) separator(c columns) byte {
	for i, r := range s.rows[:min(len(s.rows)-1, 6)] {
		for _, separator := range []byte(";,") {
			header := cells(r.text, separator)
			if len(header) > 1 && (namesEnds(header) || c.heads(header)) && len(cells(s.rows[i+1].text, separator)) > 1 {
				return separator
			}
		}
	}
	rows := s.rows[min(1, len(s.rows)-1):]
	for _, separator := range []byte("\t;,") {
		votes := 0
		for _, r := range rows {
			if splitsWell(r.text, separator) {
				votes++
			}
		}
		if votes == len(rows) || (2*votes >= len(rows) && (separator != '\t' || s.hasSpacedCell())) {
			return separator
		}
	}
	return blanks
}

// hasSpacedCell reports whether splitting at blanks would cut a cell between tabs.
func (s sample) hasSpacedCell() bool {
	return slices.ContainsFunc(s.rows, func(r row) bool {
		return splitsWell(r.text, '\t') && len(cells(r.text, '\t')) < len(cells(r.text, blanks))
	})
}

func splitsWell(text string, separator byte) bool {
	parts := cells(text, separator)
	if len(parts) < 2 || (separator == '\t' && slices.Contains(parts[:2], "")) {
		return false
	}
	words := strings.Fields(text)
	if separator == ',' && len(words) == 3 && isNumber(words[2]) && !strings.Contains(words[0]+words[1], ",") {
		return false // a b 1,5
	}
	// Several numbers in a leading cell are columns themselves, as in "1 2\t3".
	return !slices.ContainsFunc(parts[:2], func(part string) bool {
		inner := strings.Fields(part)
		return len(inner) > 1 && !slices.ContainsFunc(inner, func(word string) bool { return !isNumber(word) })
	})
}
