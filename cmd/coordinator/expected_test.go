package main

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/internal/results"
)

// smallGraphs are the public files in formats that run reads, and quick under -race.
var smallGraphs = []string{
	"graphs/power.graph", "formats/tiny_03.graph", "formats/test.mgraph",
	"formats/email-Eu-core.txt", "formats/got-edges.csv", "formats/quaker-edges.csv",
}

func TestPublicGraphsGiveExpectedTotals(t *testing.T) {
	data := cmp.Or(os.Getenv("TIDEGRAPH_DATA"), "../../../shared/data")
	table, err := os.ReadFile(filepath.Join(data, "expected.tsv"))
	if err != nil {
		t.Skipf("no public data: %v", err)
	}
	lines := strings.Split(string(table), "\n")
	header, found := strings.Split(lines[0], "\t"), 0
	for _, line := range lines[1:] {
		row := strings.Split(line, "\t")
		if !slices.Contains(smallGraphs, row[0]) {
			continue
		}
		found++
		t.Run(row[0], func(t *testing.T) {
			t.Parallel()
			args := append([]string{"run", filepath.Join(data, row[0]), "--json", "--workers=3"}, strings.Fields(row[1])...)
			cmd := exec.Command("coordinator", args...)
			cmd.Stderr = t.Output()
			out, err := cmd.Output()
			if err != nil {
				t.Fatal(err)
			}
			var s results.Summary
			if err := json.Unmarshal(out, &s); err != nil {
				t.Fatal(err)
			}
			for column, got := range map[string]float64{
				"vertices": float64(s.Vertices), "edges": float64(s.Edges),
				"reached": float64(s.Closeness.Reached), "farness": s.Closeness.Farness,
			} {
				want, err := strconv.ParseFloat(row[slices.Index(header, column)], 64)
				if err != nil || math.Abs(got-want) > 1e-12*want {
					t.Errorf("%s: got %v, want %v (%v)", column, got, want, err)
				}
			}
		})
	}
	if found != len(smallGraphs) {
		t.Errorf("expected.tsv lists %d of the %d graphs", found, len(smallGraphs))
	}
}
