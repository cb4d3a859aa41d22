// The race detector makes these graphs ten times slower, so make test runs TestPublic* without it.

//go:build !race

package main

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/internal/results"
)

// slowGraphs are checked without closeness, which the benchmark suite "scale" verifies. So are those whose closeness is not given.
var slowGraphs = regexp.MustCompile(`Slashdot`)

// publicFile returns the path and text of a file of the public data, or skips the test.
func publicFile(t *testing.T, name string) (path, text string) {
	path = filepath.Join(cmp.Or(os.Getenv("TIDEGRAPH_DATA"), "../../../shared/data"), name)
	content, err := os.ReadFile(path)
	if err != nil {
		t.Skipf("no public data: %v", err)
	}
	return path, string(content)
}

// summary is summary.json with the updaters' entries.
type summary struct {
	results.Summary
	CC  struct{ Components int }
	MST struct{ Weight float64 }
	BCC struct {
		Blocks, Bridges int
		CutVertices     int `json:"cut_vertices"`
	}
}

func summarise(t *testing.T, args ...string) (s summary) {
	cmd := exec.Command("coordinator", append([]string{"run", "--json", "--workers=3"}, args...)...)
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(out, &s)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestPublicGraphsGiveExpectedTotals(t *testing.T) {
	path, table := publicFile(t, "expected.tsv")
	lines := strings.Split(strings.TrimRight(table, "\n"), "\n")
	header := strings.Split(lines[0], "\t")
	for _, line := range lines[1:] {
		row := strings.Split(line, "\t")
		args := []string{filepath.Join(filepath.Dir(path), row[0])}
		// An empty cell is a value that has not been computed.
		expected := func(column string) string { return row[slices.Index(header, column)] }
		if slowGraphs.MatchString(row[0]) || expected("reached") == "" {
			args = append(args, "--analyses=cc,mst,bcc")
		}
		t.Run(row[0], func(t *testing.T) {
			t.Parallel()
			s := summarise(t, append(args, strings.Fields(row[1])...)...)
			totals := map[string]float64{
				"vertices": float64(s.Vertices), "edges": float64(s.Edges),
				"components": float64(s.CC.Components), "mst_weight": s.MST.Weight,
				"blocks": float64(s.BCC.Blocks), "cut_vertices": float64(s.BCC.CutVertices), "bridges": float64(s.BCC.Bridges),
			}
			if s.Closeness != nil {
				totals["reached"], totals["farness"] = float64(s.Closeness.Reached), s.Closeness.Farness
			}
			for column, got := range totals {
				if expected(column) == "" {
					continue
				}
				want, err := strconv.ParseFloat(expected(column), 64)
				if err != nil || math.Abs(got-want) > 1e-9*want {
					t.Errorf("%s: got %v, want %v (%v)", column, got, want, err)
				}
			}
		})
	}
}

// groups returns the sorted members of each label, from alternating vertices and labels.
func groups(fields []string) (all []string) {
	members := map[string][]string{}
	for pair := range slices.Chunk(fields, 2) {
		members[pair[1]] = append(members[pair[1]], pair[0])
	}
	for _, group := range members {
		slices.Sort(group)
		all = append(all, strings.Join(group, " "))
	}
	slices.Sort(all)
	return all
}

func TestPublicGraphalyticsComponents(t *testing.T) {
	for _, direction := range []string{"directed", "undirected"} {
		edges, _ := publicFile(t, "graphalytics/example-"+direction+".e")
		_, reference := publicFile(t, "graphalytics/example-"+direction+"-WCC")
		out := t.TempDir()
		summarise(t, edges, "--"+direction, "--analyses=cc", "--out", out)
		written, err := os.ReadFile(filepath.Join(out, "components.csv"))
		if err != nil {
			t.Fatal(err)
		}
		cells := strings.Fields(strings.ReplaceAll(string(written), ",", " "))
		if got, want := groups(cells[2:]), groups(strings.Fields(reference)); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", direction, got, want)
		}
	}
}

func TestPublicGraphalyticsDistances(t *testing.T) {
	for direction, source := range map[string]string{"directed": "1", "undirected": "2"} {
		edges, _ := publicFile(t, "graphalytics/example-"+direction+".e")
		_, reference := publicFile(t, "graphalytics/example-"+direction+"-SSSP")
		out := t.TempDir()
		summarise(t, edges, "--"+direction, "--analyses=sssp", "--source", source, "--out", out)
		written, err := os.ReadFile(filepath.Join(out, "sssp.csv"))
		if err != nil {
			t.Fatal(err)
		}
		distances := map[string]string{}
		for _, row := range strings.Fields(string(written))[1:] {
			cells := strings.Split(row, ",")
			distances[cells[1]] = cells[2]
		}
		for pair := range slices.Chunk(strings.Fields(reference), 2) {
			got, gotErr := strconv.ParseFloat(cmp.Or(distances[pair[0]], "Infinity"), 64)
			want, wantErr := strconv.ParseFloat(pair[1], 64)
			if gotErr != nil || wantErr != nil || got != want && math.Abs(got-want) > 1e-12 {
				t.Errorf("%s: vertex %s is at %q, want %s", direction, pair[0], distances[pair[0]], pair[1])
			}
		}
	}
}

func TestPublicCollegeMsgVerifiesAtEveryVersion(t *testing.T) {
	path, _ := publicFile(t, "temporal/CollegeMsg.txt.gz")
	s := summarise(t, path, "--step=7d", "--window=30d", "--verify")
	if v := s.Verification; s.Version != 28 || !v.Passed || v.Versions != 29 || v.UpdaterVersions != 29 {
		t.Errorf("version %d has %+v", s.Version, v)
	}
}
