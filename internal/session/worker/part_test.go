package worker

import (
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

func TestAPartWithAWrongFingerprintFails(t *testing.T) {
	g, _ := graph.New(3, false, []graph.Edge{{From: 0, To: 1, Weight: 1}, {From: 1, To: 2, Weight: 1}})
	plan, p := recombine.NewPlan(g, recombine.Options{Keep: true}), new(part)
	if err := p.load(&wire.Load{Setup: new(plan.Setup(0))}, make([]recombine.Link, 1)); err != nil {
		t.Fatal(err)
	}
	// The plan takes a batch that the part never gets.
	plan.Apply(g.Apply([]graph.Change{{Op: graph.SetEdge, From: 0, To: 1, Weight: 2}}, 1))
	updates, _ := plan.Apply(g.Apply([]graph.Change{{Op: graph.DeleteEdge, From: 1, To: 2}}, 1))
	if err := p.apply(&wire.Batch{Update: updates[0], Fingerprint: plan.Fingerprint(0)}); err == nil || !strings.Contains(err.Error(), "fingerprint") {
		t.Errorf("got %v, want a difference in fingerprints", err)
	}
}
