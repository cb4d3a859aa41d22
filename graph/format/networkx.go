package format

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

var (
	// networkXRow is a row as write_edgelist saves it: two ends, the separator, and a Python dict.
	networkXRow = regexp.MustCompile(`^(.+?)([ \t,;])\{(['"].*:.*|)\}$`)
	numPyScalar = regexp.MustCompile(`^np\.\w+\((.*)\)$`)
)

func isNetworkX(b *builder) bool {
	rows := b.in.sample().rows
	return b.columns.listed == nil && len(rows) > 0 &&
		!slices.ContainsFunc(rows, func(r row) bool { return !networkXRow.Match(trim([]byte(r.text))) })
}

func readNetworkX(b *builder) error {
	b.in.sample().declareDirection(b)
	edge := attributes{}
	for line, ok := b.in.next(); ok; line, ok = b.in.next() {
		if line = trim(line); len(line) == 0 || isComment(line) {
			continue
		}
		var ends [][]byte
		parts := networkXRow.FindSubmatch(line)
		if parts != nil {
			ends = bytes.Split(parts[1], parts[2]) // NetworkX quotes nothing
		}
		if len(ends) != 2 || len(ends[0]) == 0 || len(ends[1]) == 0 {
			return b.in.errorf(`expected a row such as "a b {'weight': 2}"; if names contain the separator, save the graph as GraphML`)
		}
		readDict(edge, string(parts[3]))
		if err := b.addAttributed(b.vertex(0, ends[0]), b.vertex(1, ends[1]), edge); err != nil {
			return err
		}
	}
	return nil
}

// readDict replaces the attributes by the outermost items of a Python dict without its braces.
func readDict(into attributes, text string) {
	clear(into)
	text += ","
	start, depth, openQuote := 0, 0, byte(0)
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case openQuote != 0 && c == '\\':
			i++
		case openQuote != 0:
			if c == openQuote {
				openQuote = 0
			}
		case c == '\'' || c == '"':
			openQuote = c
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		case c == ',' && depth == 0:
			key, value, _ := strings.Cut(text[start:i], ":")
			into[strings.ToLower(strings.Trim(key, ` '"`))] = numPyScalar.ReplaceAllString(strings.Trim(value, ` '"`), "$1")
			start = i + 1
		}
	}
}
