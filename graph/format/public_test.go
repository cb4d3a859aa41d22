// The race detector makes these files ten times slower, so make test runs TestPublic* without it.

//go:build !race

package format_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/graph/format"
)

func TestPublicData(t *testing.T) {
	dir := cmp.Or(os.Getenv("TIDEGRAPH_DATA"), "../../../shared/data")
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	if err != nil {
		t.Skipf("no public data: %v", err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		var opts format.Options
		switch flag, value, _ := strings.Cut(cells[1], " "); flag {
		case "--directed":
			opts.Direction = format.Directed
		case "--undirected":
			opts.Direction = format.Undirected
		case "--unweighted":
			opts.Unweighted = true
		case "--columns":
			opts.Columns = value
		}
		r, err := format.ReadFile(filepath.Join(dir, cells[0]), opts)
		switch {
		case err != nil:
			t.Error(err)
		default:
			got := fmt.Sprint(r.Graph.Directed(), r.Graph.NumVertices(), r.Graph.NumEdges())
			if want := fmt.Sprintf("%t %s %s", cells[2] == "1", cells[3], cells[4]); got != want {
				t.Errorf("%s: got %s, want %s", cells[0], got, want)
			}
		}
	}
	_, err = format.ReadFile(filepath.Join(dir, "formats/soc-Epinions1.TRUNCATED.txt.gz"), format.Options{})
	wantError(t, err, "truncated")
}
