package cli

import (
	"errors"
	"fmt"
	"io"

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
	return nil
}

// saveSettings makes the state directory this run's. Nothing is written to it before.
func (r *run) saveSettings() error {
	if r.stored == nil {
		r.stored = &store.State{Settings: store.Settings{Origin: r.origin, File: r.path, Weighted: r.input.Weighted}}
	}
	s, f := &r.stored.Settings, &r.flags.analysis
	s.Analyses, s.Sources, s.Formula, s.Direction, s.Unweighted = r.settings.analyses, r.settings.sources, f.formula, f.direction, r.flags.input.unweighted
	if r.store == nil {
		return nil
	}
	return r.store.Begin(*s, r.input.Graph, r.input.Names)
}

// pinSource stores the default source, so that a later start does not choose another.
func (r *run) pinSource() error {
	trees := r.session.Status().Updaters.SSSP
	if r.store == nil || len(r.settings.sources) > 0 || len(trees) == 0 {
		return nil
	}
	r.stored.Settings.Sources = []string{trees[0].Source}
	return r.store.SaveSettings(r.stored.Settings)
}

func (r *run) saveCheckpoint(checkpoint *recombine.Checkpoint) {
	if r.store == nil {
		return
	}
	if err := r.store.SaveCheckpoint(checkpoint); err != nil {
		r.notice("cannot store the progress of closeness, so a restart would repeat some: %v", err)
	}
}

// tracker follows a stream's position, and passes over the batches that an earlier run applied.
type tracker struct {
	next         func() (*format.Batch, error)
	name         string
	now, applied store.Position
}

// Next returns a batch with the position after it. A stream is taken for the earlier one if it begins with the same batch.
func (t *tracker) Next() (*format.Batch, store.Position, error) {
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
			t.now.First = store.Checksum(data)
		}
		switch t.now.Chain = metro.Hash64(data, t.now.Chain); {
		case t.now.First != t.applied.First || t.now.Batches > t.applied.Batches:
			t.applied = store.Position{}
			return batch, t.now, nil
		case t.now.Batches == t.applied.Batches && t.now != t.applied:
			return nil, t.now, t.differs()
		}
	}
}

func (t *tracker) differs() error {
	return fmt.Errorf("%s begins like the stream that --state has %d batches of, but then differs; give that stream, or only new batches", t.name, t.applied.Batches)
}
