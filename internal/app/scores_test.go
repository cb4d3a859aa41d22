package app

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/session/worker"
)

// Kept tiles go with their worker, so closeness is no longer exact after the loss.
func TestResultsAreReadAgainIfAWorkerIsLostMeanwhile(t *testing.T) {
	const n = 1500
	var ring strings.Builder
	for v := range n {
		fmt.Fprintln(&ring, v, (v+1)%n)
	}
	selection, err := analysis.Select(analysis.Request{Analyses: []string{"closeness", "cc"}, Methods: []string{"closeness=tiles"}})
	if err != nil {
		t.Fatal(err)
	}
	memory, nodes := cluster.NewMemory(2)
	for _, node := range nodes {
		go worker.Serve(t.Context(), node)
	}
	config := Config{
		Selection: selection, Workers: Workers{Start: func(context.Context) (cluster.Cluster, error) { return memory, nil }},
		Input: Input{Name: "ring", Load: func(o format.Options) (*format.Result, error) {
			return format.Read(strings.NewReader(ring.String()), "ring", o)
		}},
	}
	config.ShareCores(2, 2, 1)
	a := New(config)
	defer a.Close()
	if err := a.Start(t.Context(), t.Context()); err != nil {
		t.Fatal(err)
	}
	rows := 0
	err = a.read(t.Context(), true, func(view *coordinator.View, _ *scores) error {
		_ = nodes[0].Close() // which hosts cc at first
		table, err := a.table(t.Context(), view, analysis.ComponentsFile)
		if err == nil {
			rows = table.Len()
		}
		return err
	})
	if err != nil || rows != n {
		t.Errorf("got %d rows and %v, want %d", rows, err, n)
	}
}
