// The race detector makes unpacking ten times slower, so make test runs this without it.

//go:build !race

package format_test

import (
	"strings"
	"testing"
)

func TestUnpackingIsBounded(t *testing.T) {
	blank := strings.Repeat("\n", 17<<20)
	for how, c := range map[string]readCase{
		"too big":        {text: string(zipOf(t, "g.txt", blank)), want: "!limit of 200 times"},
		"too big inside": {text: string(zipOf(t, "g.gz", gzipOf(t, blank))), want: "!limit of 200 times"},
		"big sheet":      {text: string(bareWorkbook(t, blank)), want: "!limit of 16 MiB"},
		"wide sheet":     {text: string(bareWorkbook(t, strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 500))), want: "!more cells"},
	} {
		t.Run(how, func(t *testing.T) { c.check(t, "", []byte(c.text)) })
	}
}
