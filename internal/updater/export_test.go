package updater

import "github.com/tidegraph/tidegraph/graph"

// stale is an updater with a fault: it misses every batch.
type stale struct{ Updater }

func (stale) Apply(graph.Delta) {}

func (s stale) locate(sources Sources) { locate(s.Updater, sources) }

// MakeStale gives every kind that fault, for the rest of the process.
func MakeStale() {
	for i, kind := range Kinds {
		Kinds[i].build = func(g *graph.Graph, spec Spec, threads int) Updater { return stale{kind.build(g, spec, threads)} }
	}
}
