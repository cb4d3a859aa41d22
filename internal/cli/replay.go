package cli

import (
	"context"
	"sync"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
)

// beginReplay turns the loaded file into a stream of batches for an empty graph.
func (r *run) beginReplay() (err error) {
	updates := &r.flags.updates
	if err := r.neverAppeared(unnamed(r.settings.sources, r.input.Names)); err != nil {
		return err
	}
	if updates.replay, err = format.NewReplay(r.input, updates.step.Duration, updates.window.Duration); err != nil {
		return usageErrorf("--step: %w", err)
	}
	r.notice("replaying %d steps from %v", updates.replay.Steps, updates.replay.Start)
	r.input.Graph, _ = graph.New(0, r.input.Graph.Directed(), nil)
	r.input.Names, r.input.Cleanup = graph.NewNames(), graph.Cleanup{}
	return nil
}

// stepLines holds the line of a replay's version until its top vertices are known too. Either may come first.
type stepLines struct {
	mu   sync.Mutex
	line *results.Version
	top  []results.Ranked
	// ranked is one more than the version that top is of.
	ranked uint64
}

// record takes a line of the timeline from the session.
func (r *run) record(line results.Version) error {
	if r.flags.updates.replay == nil {
		return r.publish(line)
	}
	return r.joinStep(func() { r.steps.line = &line })
}

// annotate ranks the present version of a replay. It must be called once for each, before the next batch.
func (r *run) annotate(ctx context.Context) error {
	if r.flags.updates.replay == nil {
		return nil
	}
	return r.session.Read(ctx, func(snapshot *coordinator.Snapshot) error {
		var top []results.Ranked
		if r.settings.closeness {
			top = r.table(snapshot).Outline().Top
		}
		return r.joinStep(func() { r.steps.top, r.steps.ranked = top, snapshot.Version+1 })
	})
}

func (r *run) joinStep(update func()) error {
	s := &r.steps
	s.mu.Lock()
	defer s.mu.Unlock()
	if update(); s.line == nil || s.line.Version+1 != s.ranked {
		return nil
	}
	line := *s.line
	s.line, line.Top, line.Time = nil, s.top, r.flags.updates.replay.End(int(line.Version))
	return r.publish(line)
}

// publish adds a line to the timeline. A server outlasts a full disk, and says once where each gap begins.
func (r *run) publish(line results.Version) error {
	if r.service != nil {
		r.service.Record(line)
	}
	err := r.timeline.Append(line)
	if !r.serving {
		return err
	}
	if inGap := r.timelineGap.Swap(err != nil); err != nil && !inGap {
		r.notice("%v; it lacks the versions from %d until there is room again", err, line.Version)
	}
	return nil
}
