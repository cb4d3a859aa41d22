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

// sample is the start of a file: its rows, and the comments above them.
type sample struct {
	comments, rows []row
	whole          bool // there are no other rows

	// These serve the formats that only their rows tell from an edge list.
	separator byte
	cells     table
}

// sample reads the head once, however many formats ask.
func (in *input) sample() *sample {
	if in.sampled == nil {
		in.sampled = takeSample(in.preview())
	}
	return in.sampled
}

func takeSample(in *input) *sample {
	s := &sample{}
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
	s.whole = in.whole && len(s.rows) < sampleRows
	s.separator = s.commonSeparator()
	s.cells = s.table(s.separator)
	return s
}

func (s *sample) table(separator byte) (t table) {
	for _, r := range s.rows {
		t = append(t, cells(r.text, separator))
	}
	return t
}

// commonSeparator picks the first of tab, semicolon, comma and bar that splits half of the first rows, and
// otherwise blanks. Rows of one cell are usual outside edge lists, so they have no vote.
func (s *sample) commonSeparator() byte {
	voters := slices.DeleteFunc(slices.Clone(s.rows[:min(len(s.rows), 20)]), func(r row) bool { return !strings.ContainsAny(strings.TrimSpace(r.text), " \t;,|") })
	for _, separator := range []byte("\t;,|") {
		votes := 0
		for _, r := range voters {
			if strings.IndexByte(r.text, separator) >= 0 && len(cells(r.text, separator)) > 1 {
				votes++
			}
		}
		if votes > 0 && 2*votes >= len(voters) {
			return separator
		}
	}
	return blanks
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

func (s *sample) declareDirection(b *builder) {
	for _, comment := range s.comments {
		b.declare(direction(comment.text), fmt.Sprintf("The comment on line %d", comment.line))
	}
}

// konect returns the kinds of graph and of weights that a KONECT banner names, or nothing.
func (s *sample) konect() (graph, weights string) {
	if len(s.comments) == 0 || !saysKONECT.MatchString(s.comments[0].text) {
		return "", ""
	}
	words := strings.Fields(s.comments[0].text)
	return words[0], words[1]
}

// tableSeparator picks the semicolon, comma or bar of a header. Else it picks the first of tab, semicolon,
// comma and bar that splits most rows sensibly, and otherwise blanks. The first row may be a title or
// counts, so it has a say only when it is alone.
func (s *sample) tableSeparator(c columns) byte {
	for i, r := range s.rows[:min(len(s.rows)-1, 6)] {
		for _, separator := range []byte(";,|") {
			header := cells(r.text, separator)
			if len(header) > 1 && (namesEnds(header) || c.heads(header)) && separates(s.rows[i+1].text, separator) {
				return separator
			}
		}
	}
	rows := s.rows[min(1, len(s.rows)-1):]
	for _, separator := range []byte("\t;,") {
		votes := 0
		for _, r := range rows {
			if splitsWell(r.text, separator) || separator != '\t' && endsEmpty(r.text, separator) && splitsWell(s.rows[0].text, separator) && evenly(s.rows, separator) {
				votes++
			}
		}
		if votes == len(rows) || (2*votes >= len(rows) && (separator != '\t' || s.hasSpacedCell() || evenly(s.rows, '\t'))) {
			return separator
		}
	}
	if evenly(rows, '|') && slices.ContainsFunc(rows, func(r row) bool { return !hasBarsInNames(r.text) }) {
		return '|'
	}
	return blanks
}

// separates reports whether a row has the separator outside quotes.
func separates(text string, separator byte) bool { return separators(text, separator) > 0 }

func separators(text string, separator byte) (n int) {
	paired, quoted := strings.Count(text, `"`)%2 == 0, false
	for _, c := range []byte(text) {
		if c == '"' && paired {
			quoted = !quoted
		} else if c == separator && !quoted {
			n++
		}
	}
	return n
}

// evenly reports whether every row has the separator, and has it equally often.
func evenly(rows []row, separator byte) bool {
	n := separators(rows[0].text, separator)
	return n > 0 && !slices.ContainsFunc(rows, func(r row) bool { return separators(r.text, separator) != n })
}

// hasBarsInNames reports whether a row makes an edge when it is split at blanks, as "gi|12 gi|34" does.
func hasBarsInNames(text string) bool {
	words := cells(text, blanks)
	return len(words) >= 2 && words[1] != "|" && (len(words) == 2 || isNumber(words[2])) &&
		(!strings.Contains(words[0], "|") || strings.Contains(words[1], "|") || len(words) > 2 && strings.Count(words[0], "|") == 1)
}

// hasSpacedCell reports whether splitting at blanks would cut a cell between tabs.
func (s *sample) hasSpacedCell() bool {
	return slices.ContainsFunc(s.rows, func(r row) bool {
		return splitsWell(r.text, '\t') && len(cells(r.text, '\t')) < len(cells(r.text, blanks))
	})
}

// endsEmpty reports whether a row is one name and then empty cells.
func endsEmpty(text string, separator byte) bool {
	return len(cells(text, separator)) == 1 && separates(text, separator)
}

func splitsWell(text string, separator byte) bool {
	parts := cells(text, separator)
	if len(parts) < 2 || !separates(text, separator) || (separator == '\t' && slices.Contains(parts[:2], "")) {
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
