package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/dgryski/go-metro"
	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/store"
	"github.com/tidegraph/tidegraph/recombine"
)

// openState locks --state, and takes its settings for the flags that were not given.
func (r *run) openState(cmd *cobra.Command) (err error) {
	if !cmd.Flags().Changed("state") {
		return nil
	}
	if r.store, r.stored, err = store.Open(r.flags.state); err != nil {
		return usageError{err}
	}
	if r.stored == nil {
		return nil
	}
	saved, f := r.stored.Settings, &r.flags.analysis
	for name, adopt := range map[string]func(){
		"analyses":   func() { f.analyses = saved.Analyses },
		"source":     func() { f.sources = saved.Sources },
		"formula":    func() { f.formula = saved.Formula },
		"direction":  func() { f.direction = saved.Direction },
		"unweighted": func() { r.flags.input.unweighted = saved.Unweighted },
	} {
		if !cmd.Flags().Changed(name) {
			adopt()
		}
	}
	return nil
}

// resume puts the stored graph in place of the one that was loaded, which must be its version 0.
func (r *run) resume() error {
	state, input := r.stored, &r.flags.input
	if r.path != "" && r.origin != state.Settings.Origin {
		return usageErrorf("%s holds another graph than %s as read with these flags: that of %q; choose another --state", r.flags.state, r.path, state.Settings.File)
	}
	if saved, updates := &state.Settings, &r.flags.updates; r.path != "" && (saved.Step != updates.step.Duration || saved.Window != updates.window.Duration) {
		return usageErrorf("%s was made with %s; go on with the same, or choose another --state", r.flags.state, describeReplay(saved))
	}
	if input.directed && !state.Graph.Directed() || input.undirected && state.Graph.Directed() || input.unweighted != state.Settings.Unweighted {
		return usageErrorf("the graph in %s cannot change its direction or weights; leave out those flags, or choose another --state", r.flags.state)
	}
	for e := range state.Graph.Edges() {
		if e.Weight < 0 && !r.settings.negative {
			return usageErrorf("the graph in %s has a negative weight; leave closeness and sssp out of --analyses", r.flags.state)
		}
	}
	if r.path == "" {
		r.path, r.input.Format, r.input.Weighted = state.Settings.File, "state directory", state.Settings.Weighted
	}
	r.input.Graph, r.input.Names = state.Graph, state.Names
	r.settings.plan.Resume, r.unverified = state.Checkpoint, state.Version
	r.notice("resuming at version %d from %s", state.Version, r.flags.state)
	if state.LostHeader {
		r.notice("a header in %s is unreadable; unless a power loss caused that, batches after version %d may be missing", r.flags.state, state.Version)
	}
	if n := state.Position.Batches; n > 0 && r.flags.updates.given() {
		r.notice("if %s is the same stream as last time, it goes on after batch %d", r.flags.updates.name(), n)
	}
	return nil
}

func describeReplay(s *store.Settings) string {
	switch {
	case s.Step == 0:
		return "no --step"
	case s.Window == 0:
		return fmt.Sprintf("--step %v and no --window", s.Step)
	}
	return fmt.Sprintf("--step %v --window %v", s.Step, s.Window)
}

// saveSettings makes the state directory this run's. Nothing is written to it before.
func (r *run) saveSettings() error {
	if r.stored == nil {
		r.stored = &store.State{Settings: store.Settings{
			Origin: r.origin, File: r.path, Weighted: r.input.Weighted, Step: r.flags.updates.step.Duration, Window: r.flags.updates.window.Duration,
		}}
	}
	s, f := &r.stored.Settings, &r.flags.analysis
	s.Analyses, s.Formula, s.Direction, s.Unweighted = r.settings.analyses, f.formula, f.direction, r.flags.input.unweighted
	if len(r.settings.sources) > 0 { // a start without sssp leaves them for the next
		s.Sources = r.settings.sources
	}
	if r.store == nil {
		return nil
	}
	return r.store.Begin(*s, r.input.Graph, r.input.Names)
}

func (r *run) pinSource() error { return r.sequencer.PinSource() }

func (r *run) saveCheckpoint(checkpoint *recombine.Checkpoint) {
	if r.store == nil {
		return
	}
	if err := r.store.SaveCheckpoint(checkpoint); err != nil {
		r.notice("cannot store the progress of closeness, so a restart would repeat some: %v", err)
	}
}

// cursor follows a stream's position, and passes over the batches that an earlier run applied.
type cursor struct {
	next         func() (*format.Batch, error)
	name         string
	now, applied store.Position
}

// openingBytes bounds store.Position.Opening.
const openingBytes = 1 << 10

// Next returns a batch with the position after it. A stream is taken for the earlier one if it begins with the same batch.
func (t *cursor) Next() (*format.Batch, store.Position, error) {
	for {
		batch, err := t.next()
		if errors.Is(err, io.EOF) && t.now.Batches > 0 && t.now.Batches < t.applied.Batches {
			err = t.differs()
		}
		if err != nil {
			return nil, t.now, err
		}
		data, _ := batch.AppendBinary(nil)
		if t.now.Batches++; t.now.Batches == 1 {
			t.now.First, t.now.Opening = store.Checksum(data), slices.Clone(data[:min(len(data), openingBytes)])
		}
		switch t.now.Chain = metro.Hash64(data, t.now.Chain); {
		case t.isRecut():
			return nil, t.now, t.differs()
		case t.now.First != t.applied.First || t.now.Batches > t.applied.Batches:
			t.applied = store.Position{}
			return batch, t.now, nil
		case t.now.Batches == t.applied.Batches && t.now.Chain != t.applied.Chain:
			return nil, t.now, t.differs()
		}
	}
}

// isRecut reports whether the stream has the earlier one's first changes in another first batch, as after a
// change of --batch. A stream of one batch is exempt, so that a file without commits may grow.
func (t *cursor) isRecut() bool {
	n := min(len(t.now.Opening), len(t.applied.Opening))
	return t.applied.Batches > 1 && t.now.First != t.applied.First && n > 0 && bytes.Equal(t.now.Opening[:n], t.applied.Opening[:n])
}

func (t *cursor) differs() error {
	return fmt.Errorf("%s begins like the stream that --state has %d batches of, but then differs; give that stream with the same --batch, or only new batches", t.name, t.applied.Batches)
}
