package recombine

import (
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
)

// Snapshot is what is known of one worker's vertices before the engine is Done.
type Snapshot struct {
	// Group is the first worker of the group whose targets it describes.
	Group    int
	Vertices []graph.Vertex
	dvr.Snapshot
}

// Snapshot may be taken between any two rounds. Its HarmonicMin never falls until the next batch.
func (e *Engine) Snapshot() Snapshot {
	s := Snapshot{e.setup.Group, e.table.Vertices(), e.table.Snapshot(e.tilesIn(kept), e.tilesIn(relaxing, checking))}
	for i, floor := range e.floor {
		s.HarmonicMin[i] = max(s.HarmonicMin[i], floor)
	}
	e.floor = slices.Clone(s.HarmonicMin)
	return s
}

func (e *Engine) tilesIn(phases ...phase) (ids []int) {
	for id, tile := range e.tiles {
		if slices.Contains(phases, tile.phase) {
			ids = append(ids, id)
		}
	}
	return ids
}

// JoinGroups turns the snapshots of all workers into those of a single group. The workers
// of each group must have taken theirs between the same two rounds.
func JoinGroups(g *graph.Graph, snapshots []Snapshot) ([]Snapshot, error) {
	if len(snapshots) == 0 || snapshots[len(snapshots)-1].Group == 0 {
		return snapshots, nil
	}
	n := g.Bound()
	all := Snapshot{Snapshot: dvr.Snapshot{HarmonicMin: make([]float64, n), EccentricityMin: make([]float64, n)}}
	for v := range graph.Vertex(n) {
		all.Vertices = append(all.Vertices, v)
	}
	for i := range all.Strata {
		all.Strata[i].Moments = make([]dvr.Moments, n)
	}
	for worker, s := range snapshots {
		own := len(s.Vertices)
		if len(s.HarmonicMin) != own || len(s.EccentricityMin) != own || own > 0 && int(slices.Max(s.Vertices)) >= n {
			return nil, errMalformedReport
		}
		for i, v := range s.Vertices {
			all.HarmonicMin[v] += s.HarmonicMin[i]
			all.EccentricityMin[v] = max(all.EccentricityMin[v], s.EccentricityMin[i])
		}
		for i, stratum := range s.Strata {
			if len(stratum.Moments) != own {
				return nil, errMalformedReport
			}
			joinStratum(&all.Strata[i], stratum, s.Vertices, worker == s.Group)
		}
	}
	return []Snapshot{all}, nil
}

// joinStratum counts a group's targets once, with its first worker.
func joinStratum(all *dvr.Stratum, s dvr.Stratum, vertices []graph.Vertex, first bool) {
	if first {
		all.Targets, all.Finished, all.Draws = all.Targets+s.Targets, all.Finished+s.Finished, all.Draws+s.Draws
	}
	for i, m := range s.Moments {
		sum := &all.Moments[vertices[i]]
		*sum = dvr.Moments{
			Reached: sum.Reached + m.Reached, Farness: sum.Farness + m.Farness, Harmonic: sum.Harmonic + m.Harmonic,
			RR: sum.RR + m.RR, RF: sum.RF + m.RF, FF: sum.FF + m.FF,
		}
	}
}
