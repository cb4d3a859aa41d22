package coordinator

import (
	"fmt"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// sourcesFrom returns the named sources whose ids are first or higher.
func (s *Session) sourcesFrom(first int) updater.Sources {
	if first == s.job.Names.Len() {
		return nil
	}
	sources := updater.Sources{}
	for _, spec := range s.placement.specs {
		if id, ok := s.job.Names.Lookup(spec.Source); ok && spec.Source != "" && int(id) >= first {
			sources[spec.Source] = id
		}
	}
	return sources
}

// nameSources names the default source, which its host chose by id. It drops
// that entry while the graph has had no vertex to choose.
func (s *Session) nameSources(entries []results.Paths) ([]results.Paths, error) {
	for i, entry := range entries {
		if entry.Vertex == graph.NoVertex {
			continue
		}
		if int(entry.Vertex) >= s.job.Names.Len() {
			return nil, fmt.Errorf("a worker reported on the unknown source id %d", entry.Vertex)
		}
		entries[i].Source = s.job.Names.Name(entry.Vertex)
		// A host that is built later must not choose anew.
		for j, spec := range s.job.Updaters {
			if kind, _ := updater.Lookup(spec.Kind); kind.Rooted && spec.Source == "" {
				s.job.Updaters[j].Source = entries[i].Source
			}
		}
	}
	return slices.DeleteFunc(entries, func(entry results.Paths) bool { return entry.Source == "" }), nil
}
