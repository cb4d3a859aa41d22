package results

import (
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
)

func TestHistoryStaysShortAndEven(t *testing.T) {
	var h History
	for version := range uint64(5000) {
		h.Add(Version{Version: version})
	}
	lines := h.Lines()
	if len(lines) != 314 || lines[313].Version != 4999 {
		t.Fatalf("%d lines are kept, up to version %d", len(lines), lines[len(lines)-1].Version)
	}
	for i, line := range lines[:313] {
		if line.Version != uint64(16*i) {
			t.Fatalf("line %d is of version %d", i, line.Version)
		}
	}
}

func TestTallySizes(t *testing.T) {
	if got, want := TallySizes([]graph.Vertex{0, 0, 2, 0, 4, 5, 5}), []Tally{{3, 1}, {2, 1}, {1, 2}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
