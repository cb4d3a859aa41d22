package app

import (
	"context"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app/picture"
	"github.com/tidegraph/tidegraph/internal/app/store"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

// source is the graph that an App starts from.
type source struct {
	*format.Result
	name   string
	origin uint64 // identifies the graph file, for the store
	// stored is what the App goes on from. It is at version 0 if nothing was stored.
	stored *store.State
	// replay is nil unless the file's timestamped edges are the stream.
	replay *format.Replay
	// places are the file's coordinates, by name.
	places map[string]picture.Point
	// loaded is when the time of the first version, and the budget, began.
	loaded time.Time
	budget driver.Budget
}

func load(ctx context.Context, c *Config) (s *source, err error) {
	s = &source{name: c.Input.Name, stored: new(store.State)}
	if options := c.Input.Options; c.Input.Load == nil {
		s.Result = &format.Result{Names: graph.NewNames(), Format: "empty", Weighted: !options.Unweighted}
		s.Graph, _ = graph.New(0, options.Direction == format.Directed, nil)
	} else if s.Result, err = background(func() (*format.Result, error) { return c.Input.Load(options) }).wait(ctx); err != nil {
		return nil, err
	}
	s.places, s.Positions = placesOf(s.Result), nil
	for _, warning := range s.Warnings {
		c.noticef("%s", warning)
	}
	if c.State != nil {
		s.origin = store.Identify(s.Graph, s.Names)
	}
	if c.Stream.Replays {
		err = s.beginReplay(c)
	}
	if err == nil && c.State.Settings() != nil {
		err = c.State.resume(c, s)
	}
	if err != nil || c.Serving || c.Stream.Replays { // a submitted batch may add any source, and a replay has checked
		return s, err
	}
	return s, s.checkSources(ctx, c)
}

// beginReplay turns the loaded file into a stream of batches for an empty graph.
func (s *source) beginReplay(c *Config) (err error) {
	if err := s.neverAppeared(c, unnamed(c.Selection.Sources, s.Names)); err != nil {
		return err
	}
	if s.replay, err = format.NewCalendarReplay(s.Result, c.Stream.Step, c.Stream.Window); err != nil {
		return Refusef("--step: %w", err)
	}
	c.noticef("replaying %d steps from %v", s.replay.Steps, s.replay.Start)
	s.Graph, _ = graph.New(0, s.Graph.Directed(), nil)
	s.Names, s.Cleanup = graph.NewNames(), graph.Cleanup{}
	return nil
}

func describeInput(name string, input *format.Result, strength bool) results.Input {
	return results.Input{
		Strength: strength,
		File:     name, Format: input.Format, Weighted: input.Weighted,
		SelfLoops: input.Cleanup.SelfLoops, Duplicates: input.Cleanup.Duplicates, Notes: append([]string{}, input.Notes...),
	}
}
