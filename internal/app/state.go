package app

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app/store"
	"github.com/tidegraph/tidegraph/recombine"
)

// State is a locked state directory. A nil State is none, which Settings and Close accept.
type State struct {
	dir    string
	store  *store.Store
	stored *store.State // nil if the directory is new
}

// OpenState writes nothing to the directory.
func OpenState(dir string) (*State, error) {
	s, stored, err := store.Open(dir)
	if err != nil {
		return nil, Refusal{err}
	}
	return &State{dir, s, stored}, nil
}

// Settings returns those of the last start, or nil if there was none.
func (d *State) Settings() *store.Settings {
	if d == nil || d.stored == nil {
		return nil
	}
	return &d.stored.Settings
}

// Close releases the directory.
func (d *State) Close() {
	if d != nil {
		_ = d.store.Close() // all in it is synced
	}
}

func (d *State) opened() *store.Store {
	if d == nil {
		return nil
	}
	return d.store
}

// resume puts the stored graph in place of the one that was loaded, which must be its version 0.
func (d *State) resume(c *Config, s *source) error {
	state, saved, options := d.stored, &d.stored.Settings, &c.Input.Options
	if s.name != "" && s.origin != saved.Origin {
		return Refusef("%s holds another graph than %s as read with these flags: that of %q; choose another --state", d.dir, s.name, saved.File)
	}
	step, window := format.Period{Months: saved.StepMonths, Duration: saved.Step}, format.Period{Months: saved.WindowMonths, Duration: saved.Window}
	if s.name != "" && (step != c.Stream.Step || window != c.Stream.Window) {
		return Refusef("%s was made with %s; go on with the same, or choose another --state", d.dir, describeReplay(step, window))
	}
	if options.Direction != format.AsDeclared && (options.Direction == format.Directed) != state.Graph.Directed() ||
		options.Unweighted != saved.Unweighted || options.Strength != saved.Strength {
		return Refusef("the graph in %s cannot change its direction or weights; leave out those flags, or choose another --state", d.dir)
	}
	for e := range state.Graph.Edges() {
		if e.Weight < 0 && !c.Selection.Negative {
			return Refusef("the graph in %s has a negative weight; leave closeness and sssp out of --analyses", d.dir)
		}
	}
	if s.name == "" {
		s.name, s.Format, s.Weighted = saved.File, "state directory", saved.Weighted
	}
	s.Graph, s.Names, s.stored = state.Graph, state.Names, state
	c.noticef("resuming at version %d from %s", state.Version, d.dir)
	if state.LostHeader {
		c.noticef("a header in %s is unreadable; unless a power loss caused that, batches after version %d may be missing", d.dir, state.Version)
	}
	if n := state.Position.Batches; n > 0 && c.Stream.Given() {
		c.noticef("if %s is the same stream as last time, it goes on after batch %d", c.Stream.Name(), n)
	}
	return nil
}

func describeReplay(step, window format.Period) string {
	switch {
	case step == format.Period{}:
		return "no --step"
	case window == format.Period{}:
		return fmt.Sprintf("--step %v and no --window", step)
	}
	return fmt.Sprintf("--step %v --window %v", step, window)
}

// begin makes the directory this App's. Nothing is written to it before.
func (d *State) begin(c *Config, s *source) error {
	if d == nil {
		return nil
	}
	settings := store.Settings{
		Origin: s.origin, File: s.name, Weighted: s.Weighted, Strength: c.Input.Options.Strength,
		Step: c.Stream.Step.Duration, StepMonths: c.Stream.Step.Months, Window: c.Stream.Window.Duration, WindowMonths: c.Stream.Window.Months,
	}
	if d.stored != nil {
		settings = d.stored.Settings
	}
	settings.Analyses, settings.Unweighted = c.Selection.Names, c.Input.Options.Unweighted
	settings.Formula, settings.Direction = c.Formula.String(), c.Direction.String()
	settings.Options = c.Selection.Stored
	if len(c.Selection.Sources) > 0 { // a start without sssp leaves them for the next
		settings.Sources = c.Selection.Sources
	}
	return d.store.Begin(settings, s.Graph, s.Names)
}

func (d *State) checkpointer(c *Config) func(*recombine.Checkpoint) {
	return func(checkpoint *recombine.Checkpoint) {
		if err := d.store.SaveCheckpoint(checkpoint); err != nil {
			c.noticef("cannot store the progress of closeness, so a restart would repeat some: %v", err)
		}
	}
}
