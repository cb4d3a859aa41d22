package recombine

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/shared"
)

// Link carries whole messages to and from one other worker, in order.
// One Send and one Recv may run at once. Both must fail once the peer is gone.
type Link interface {
	// Send may block until the peer receives. It does not keep msg.
	Send(msg []byte) error
	// Recv returns the next message, in buf if it fits.
	Recv(buf []byte) ([]byte, error)
}

// Engine is one worker's side of a computation. It is not safe for concurrent use,
// and after an error it is of no more use.
type Engine struct {
	setup   Setup
	threads int
	table   *dvr.Table
	post    post

	tiles     []tileState
	flight    []int // the tiles that this round works on
	waiting   []int // repairs not yet in flight, pilots first
	pending   []int // the sample first, then in random order, and the postponed last
	kept      int   // tiles that are kept, in repair, or in a recorded flood
	repairs   repairs
	postponed int  // tiles put off so far
	deep      bool // paths have proved too long for floods

	rounds      int
	targetsDone int
	restored    int // targets that a checkpoint had finished
	// floor is the best HarmonicMin reported since the last batch.
	floor []float64
}

// NewEngine returns the engine of one worker. There is a link for each worker, and nil for this one.
func NewEngine(setup Setup, threads int, links []Link) (*Engine, error) {
	if end := setup.Group + len(setup.Subgraph.Exports); setup.Group < 0 || setup.Worker < setup.Group || setup.Worker >= end || end > len(links) {
		return nil, fmt.Errorf("the setup of worker %d does not fit %d links", setup.Worker, len(links))
	}
	setup.Table.Targets = slices.Clone(setup.Table.Targets)
	e := &Engine{setup: setup, threads: max(threads, 1), post: newPost(setup, links)}
	table, err := dvr.New(setup.Table, setup.Subgraph, setup.Rows, e.threads)
	if err != nil {
		return nil, err
	}
	if err := table.Restore(setup.Restored); err != nil {
		return nil, err
	}
	e.table, e.tiles = table, make([]tileState, table.Tiles())
	e.restored = setup.Restored[0].Targets + setup.Restored[1].Targets
	e.setup.Subgraph, e.setup.Restored = dvr.Subgraph{}, [2]dvr.Account{}
	e.survey()
	return e, nil
}

// Done reports whether every tile is exact. The engines of a group agree on it between rounds.
func (e *Engine) Done() bool { return len(e.flight)+len(e.waiting)+len(e.pending) == 0 }

// Round runs one round, together with the other engines of its group. It returns the least value of
// received among them. A caller that passes the number of commands it has received
// thereby learns which commands they all can obey before the next round.
func (e *Engine) Round(received uint64) (uint64, error) {
	e.admit()
	verdict := verdict{round: uint64(e.rounds), received: received, tiles: make([]tileVerdict, len(e.flight))}
	e.post.gate.reset(len(e.flight))
	exchanged := make(chan error, 1)
	go func() { exchanged <- e.exchange(&verdict) }()
	shared.For(e.threads, len(e.flight), 1, func(thread, i, _ int) {
		if thread > 0 { // the first is the caller's
			machine.Background()
		}
		verdict.tiles[i] = e.advance(e.flight[i], thread)
		e.post.gate.open(i)
	})
	if err := <-exchanged; err != nil {
		return 0, fmt.Errorf("round %d: %w", e.rounds, err)
	}
	e.rounds++
	e.conclude(verdict.tiles)
	return verdict.received, nil
}

func (e *Engine) admit() {
	for room := e.repairWindow() - len(e.flight); room > 0 && len(e.waiting) > 0; room-- {
		if e.repairs.pilots > 0 && !e.tiles[e.waiting[0]].pilot {
			break
		}
		e.flight, e.waiting = append(e.flight, e.waiting[0]), e.waiting[1:]
	}
	for len(e.pending) > 0 && len(e.flight) < e.setup.Window && e.held() < e.setup.MostTiles {
		id := e.pending[0]
		if e.tiles[id].postponed {
			if len(e.flight) > 0 {
				break
			}
			e.widen()
			continue
		}
		if first, ok := e.floodOf(id); ok {
			if !e.admitFlood(first) {
				break
			}
			continue
		}
		e.table.Start(id)
		e.tiles[id] = tileState{phase: relaxing}
		e.flight, e.pending = append(e.flight, id), e.pending[1:]
	}
}

func (e *Engine) held() int {
	held := e.kept
	for _, id := range e.flight {
		if tile := e.tiles[id]; tile.phase.inFlood() {
			held += dvr.FloodRoom
		} else if !tile.repair {
			held++
		}
	}
	return held
}

// advance does this worker's share of a round on one tile.
func (e *Engine) advance(id, thread int) tileVerdict {
	switch e.tiles[id].phase {
	case trimming:
		work := e.table.Trim(id, thread, e.trimAllowance(id))
		return tileVerdict{work: work, busy: !e.table.Trimmed(id)}
	case relaxing:
		work := e.table.Relax(id, thread)
		return tileVerdict{work: work, busy: !e.table.Relaxed(id)}
	case flooding:
		work, busy := e.table.Flood(id)
		return tileVerdict{work: work, busy: busy}
	case flooded:
		if e.tiles[id].recorded {
			return tileVerdict{work: e.table.Ground(id, true)}
		}
		return tileVerdict{}
	default: // checking
		return tileVerdict{overflows: e.table.Overflows(id)}
	}
}

// keepable returns how many tiles may be kept. If not all fit, the others need a window to pass through.
func keepable(tiles, window, mostTiles int) int {
	if tiles <= mostTiles {
		return tiles
	}
	return mostTiles - min(window, (mostTiles+1)/2)
}

// survey derives the queue of pending tiles and the counts from the state of each tile,
// and tells the table how many tiles to expect.
func (e *Engine) survey() {
	e.pending, e.kept, e.targetsDone = nil, 0, 0
	sampled, postponed := 0, []int(nil)
	for id, tile := range e.tiles {
		switch {
		case tile.postponed:
			postponed = append(postponed, id)
		case tile.phase == pending:
			e.pending = append(e.pending, id)
			if e.table.InSample(id) {
				sampled++
			}
		case tile.phase.finished():
			e.targetsDone += len(e.table.Targets(id))
		}
		if tile.phase == kept || tile.repair || tile.recorded {
			e.kept++
		}
	}
	rest := e.pending[sampled:]
	rand.New(rand.NewPCG(e.setup.Seed, 2)).Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	e.pending = append(e.pending, postponed...)
	e.resize(len(e.tiles))
}

// resize prepares the table for the given number of tiles in all.
func (e *Engine) resize(tiles int) {
	if !e.setup.Keep {
		tiles = min(tiles, e.setup.Window)
	}
	if e.floods() {
		tiles += dvr.FloodRoom * e.floodWindow()
	}
	e.table.Resize(e.setup.Rows, e.setup.MostTiles, tiles)
}
