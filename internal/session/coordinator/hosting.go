package coordinator

import (
	"context"
	"fmt"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// shipEdges is how many edges travel in one message. The next leaves when this one is
// answered, so a large graph never queues up at either end.
const shipEdges = 1 << 17

// Updaters is what the updaters say of one version. Its slices never change.
type Updaters struct {
	// Specs name the sources that the hosts have chosen. There is an entry for each.
	Specs   []updater.Spec
	Entries []updater.Entry
}

// placement deals the updaters to the workers in turn, so the first workers are the hosts.
type placement struct {
	specs []updater.Spec
	hosts int
}

func place(specs []updater.Spec, workers int) placement {
	return placement{slices.Clone(specs), min(len(specs), workers)}
}

// seat returns the worker that hosts spec number i, and the spec's index among that worker's.
func (p placement) seat(i int) (worker, index int) { return i % p.hosts, i / p.hosts }

func (p placement) on(worker int) (specs []updater.Spec) {
	for i, spec := range p.specs {
		if host, _ := p.seat(i); host == worker {
			specs = append(specs, spec)
		}
	}
	return specs
}

// tellHosts sends one command to every worker that has updaters.
func (s *Session) tellHosts(command wire.Hosting) *request {
	return s.crew.Load().post(0, s.placement.hosts, func(int) wire.Command { return wire.Command{Hosting: &command} })
}

// buildUpdaters ships the current graph, at whatever version, to the hosts and builds the updaters on it.
func (s *Session) buildUpdaters(ctx context.Context) error {
	if err := s.shipGraph(ctx); err != nil {
		return err
	}
	sources := s.sourcesFrom(0)
	return s.gatherEntries(ctx, s.crew.Load().post(0, s.placement.hosts, func(worker int) wire.Command {
		return wire.Command{Hosting: &wire.Hosting{Build: &wire.Build{Specs: s.placement.on(worker), Sources: sources, Threads: s.job.Threads}}}
	}))
}

func (s *Session) shipGraph(ctx context.Context) error {
	g := s.job.Graph
	begin := &wire.Begin{Directed: g.Directed(), Bound: g.Bound(), Edges: g.NumEdges()}
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) {
			begin.Absent = append(begin.Absent, v)
		}
	}
	if _, err := s.tellHosts(wire.Hosting{Begin: begin}).wait(ctx); err != nil {
		return err
	}
	left := g.NumEdges()
	chunk := make([]graph.Edge, 0, min(shipEdges, left))
	for e := range g.Edges() {
		if chunk, left = append(chunk, e), left-1; len(chunk) == shipEdges || left == 0 {
			if _, err := s.tellHosts(wire.Hosting{Edges: chunk}).wait(ctx); err != nil {
				return err
			}
			chunk = chunk[:0]
		}
	}
	return nil
}

// gatherEntries waits until the hosts have reached the current version, and enters it in the timeline.
func (s *Session) gatherEntries(ctx context.Context, asked *request) error {
	events, err := asked.wait(ctx)
	if err != nil {
		return err
	}
	for worker, event := range events {
		if event.Hosted == nil || len(event.Hosted.Entries) != len(s.placement.on(worker)) {
			return fmt.Errorf("worker %d did not report on its updaters", worker)
		}
		if got, want := event.Hosted.Fingerprint, s.job.Graph.Fingerprint(); got != want {
			return fmt.Errorf("on worker %d the graph of version %d has fingerprint %016x, but the coordinator's has %016x; please report this fault",
				worker, s.version, got, want)
		}
	}
	now := Updaters{Specs: s.job.Updaters, Entries: make([]updater.Entry, len(s.job.Updaters))}
	for i := range now.Entries {
		worker, index := s.placement.seat(i)
		entry := events[worker].Hosted.Entries[index]
		if now.Entries[i] = entry; entry.Source != graph.NoVertex && now.Specs[i].Source == "" {
			if int(entry.Source) >= s.job.Names.Len() {
				return fmt.Errorf("worker %d reported on the unknown source id %d", worker, entry.Source)
			}
			// The host has chosen the source, and one that is built later must not choose anew.
			now.Specs = slices.Clone(now.Specs)
			now.Specs[i].Source = s.job.Names.Name(entry.Source)
		}
		for j := range entry.Changes {
			for _, v := range entry.Changes[j].Vertices {
				if int(v) >= s.job.Names.Len() {
					return fmt.Errorf("worker %d reported on the unknown vertex id %d", worker, v)
				}
				entry.Changes[j].Names = append(entry.Changes[j].Names, s.job.Names.Name(v))
			}
		}
		s.sums[i] = append(s.sums[i], make(updater.Values, max(len(entry.Totals)-len(s.sums[i]), 0))...)
		for j, total := range entry.Totals {
			s.sums[i][j] += total
		}
	}
	s.job.Updaters = now.Specs
	return s.timeline.updated(now)
}

// sourcesFrom returns the named sources whose ids are first or higher.
func (s *Session) sourcesFrom(first int) updater.Sources {
	if first == s.job.Names.Len() {
		return nil
	}
	sources := updater.Sources{}
	for _, spec := range s.placement.specs {
		for _, name := range append(slices.Clip(spec.Vertices), spec.Source) {
			if id, ok := s.job.Names.Lookup(name); ok && name != "" && int(id) >= first {
				sources[name] = id
			}
		}
	}
	return sources
}
