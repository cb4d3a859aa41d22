package worker

import (
	"context"
	"fmt"

	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/base/machine"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// hosting is a worker's updaters. It has a goroutine and a queue of its own, so
// that it never waits for a round of closeness.
type hosting struct {
	arriving *wire.Begin // nil unless a graph is being shipped
	edges    []graph.Edge
	host     *updater.Host // nil before Build
}

// serve obeys commands until there is a fault, which it returns.
func (h *hosting) serve(ctx context.Context, inbox *wire.Queue, send func(*wire.Event) error) error {
	for {
		command, err := inbox.Take(ctx)
		if err != nil {
			return err
		}
		answer, err := h.obey(command.Hosting)
		if err != nil {
			return err
		}
		if err := send(&wire.Event{ID: command.ID, Hosted: &answer}); err != nil {
			return err
		}
	}
}

func (h *hosting) obey(command *wire.Hosting) (answer wire.Hosted, err error) {
	switch {
	case command.Begin != nil:
		*h = hosting{arriving: command.Begin, edges: make([]graph.Edge, 0, command.Begin.Edges)}
	case command.Edges != nil && h.arriving != nil:
		h.edges = append(h.edges, command.Edges...)
	case command.Build != nil && h.arriving != nil:
		if h.host, err = updater.NewHost(h.assemble(command.Build.Threads), command.Build.Specs, analysis.KindOf, command.Build.Sources, command.Build.Threads); err == nil {
			answer = h.version()
		}
	case command.Batch != nil && h.host != nil:
		if err = h.host.Apply(command.Batch.Changes, command.Batch.Sources); err == nil {
			answer = h.version()
		}
	case command.Table != nil && h.host != nil:
		answer.Table, err = h.host.Table(command.Table.Updater, command.Table.File)
	case command.Describe != nil && h.host != nil:
		answer.Facts = h.host.Facts(command.Describe.First, command.Describe.Count)
	case command.Verify && h.host != nil:
		if difference := h.host.Verify(); difference != nil {
			answer.Difference = difference.Error()
		}
	default:
		err = fmt.Errorf("a command for the updaters is %w", errOutOfOrder)
	}
	return answer, err
}

// assemble turns what has arrived into a graph.
func (h *hosting) assemble(threads int) *graph.Graph {
	// Below this many edges, the memory is not worth a forced collection.
	const large = 1 << 20
	begin, edges := h.arriving, h.edges
	h.arriving, h.edges = nil, nil
	g, _ := graph.New(begin.Bound, begin.Directed, edges)
	removals := make([]graph.Change, len(begin.Absent))
	for i, v := range begin.Absent {
		removals[i] = graph.Change{Op: graph.RemoveVertex, From: v}
	}
	g.Apply(removals, threads)
	if begin.Edges >= large {
		machine.ReleaseMemory()
	}
	return g
}

func (h *hosting) version() wire.Hosted {
	return wire.Hosted{Fingerprint: h.host.Fingerprint(), Entries: h.host.Entries()}
}
