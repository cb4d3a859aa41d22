package results

import (
	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
)

// Line is a line of the readable summary.
type Line struct{ Label, Text string }

// Count words a number of things. An empty plural is the regular one.
func Count(n int, singular, plural string) string {
	return humanize.Comma(int64(n)) + " " + english.PluralWord(n, singular, plural)
}
