package analysis

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// stale is an updater with a fault: it misses every batch.
type stale struct{ updater.Updater }

func (stale) Apply(graph.Delta) (string, error) { return "", nil }

// MakeStale gives every updater that fault, for the rest of the process.
func MakeStale() {
	for _, a := range All {
		if build := a.Build; build != nil {
			a.Build = func(g *graph.Graph, spec updater.Spec, source graph.Vertex, threads int) (updater.Updater, error) {
				u, err := build(g, spec, source, threads)
				return stale{u}, err
			}
		}
	}
}
