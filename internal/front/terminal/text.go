// Package terminal writes for people: the progress bar and the summary of a run.
package terminal

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Safe spells out as Go escapes whatever a terminal might obey instead of
// showing: control characters, invisible formatting and invalid UTF-8.
func Safe(text string) string {
	var safe strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		char := text[:size]
		if !strconv.IsGraphic(r) || r == utf8.RuneError {
			quoted := strconv.Quote(char)
			char = quoted[1 : len(quoted)-1]
		}
		safe.WriteString(char)
		text = text[size:]
	}
	return safe.String()
}
