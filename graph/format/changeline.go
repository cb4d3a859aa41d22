package format

import (
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// AppendChange appends c to text as a line of the change stream, with its line
// ending, quoting names where needed and leaving out a weight of 1. The vertices
// of c must be in names. Like every name read from a file, theirs must not be
// empty or hold a line break.
func AppendChange(text []byte, c graph.Change, names *graph.Names) []byte {
	sign := byte('-')
	if c.Op == graph.SetEdge || c.Op == graph.AddVertex {
		sign = '+'
	}
	text = appendName(append(text, sign), names.Name(c.From))
	if hasEdge(c.Op) {
		text = appendName(text, names.Name(c.To))
	}
	if c.Op == graph.SetEdge && c.Weight != 1 {
		text = strconv.AppendFloat(append(text, ' '), c.Weight, 'g', -1, 64)
	}
	return append(text, '\n')
}

func appendName(text []byte, name string) []byte {
	if strings.ContainsAny(name, " \t\"") {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return append(append(text, ' '), name...)
}
