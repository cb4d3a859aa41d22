package recombine

import (
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/partition"
	"github.com/tidegraph/tidegraph/shared"
)

// Update is a batch as one worker's Engine takes it.
type Update struct {
	Change dvr.Change
	// Rows, Window and MostTiles replace those of the Setup.
	Rows, Window, MostTiles int
	// Harmless says that the batch changes no distance on any worker.
	Harmless bool
	// Restart says that no repair is to be tried.
	Restart bool
}

// These are rules of thumb, whose effect suite updates measures on large batches.
const (
	// A batch that changes more than one edge in restartShare is beyond repair, and even
	// finding that out would take a noticeable part of the time to start over.
	restartShare = 200
	// One that changes more than one in replanShare outdates the partition too.
	replanShare = 2
	// worstImbalance is how far the heaviest part's share of the work may grow beyond what was planned.
	worstImbalance = 1.3
	// A plan is outdated once the number of vertices has grown or shrunk by the factor replanGrowth.
	replanGrowth = 2
	// smallChange is a number of edges or vertices that is never worth any of these reactions.
	smallChange = 64
)

// Apply follows the plan's graph through a batch that it has just taken, and returns an update
// for each worker. If not ok, the plan no longer suits the graph, and a new one must replace it.
func (p *Plan) Apply(delta graph.Delta) (updates []Update, ok bool) {
	exceeds := func(share int) bool {
		return p.options.Strategy != shared.Update && len(delta.Edges) > p.graph.NumEdges()/share+smallChange
	}
	if exceeds(replanShare) || exceeds(restartShare) && p.mayBecomeShallow(delta) {
		return nil, false
	}
	// What was restored is in no tile, so nothing could repair it, and an edge that was omitted may now be needed.
	if len(p.restored) > 0 && len(delta.Edges)+len(delta.Added) > 0 || p.omitted > 0 {
		return nil, false
	}
	changes := map[*split]partition.Change{}
	for _, s := range p.splits {
		if changes[s] = s.layout.Apply(delta); s.heaviestShare() > worstImbalance*s.plannedShare && !p.options.Fixed {
			return nil, false
		}
		s.makeRoom(p.options)
	}
	placed := changes[p.splits[0]].Placed
	// The sample stands only for the targets that it was drawn from, and removed vertices cost as much as others.
	if p.placed += len(placed); p.planned+p.placed > replanGrowth*min(p.planned, p.graph.NumVertices())+smallChange && !p.options.Fixed {
		return nil, false
	}
	lengthens := false
	for _, e := range delta.Edges {
		if lengthens = lengthens || e.New > e.Old; !e.Deleted() {
			p.metric.Admit(e.New)
		}
	}
	for _, g := range p.groups {
		targets := slices.DeleteFunc(slices.Clone(placed), func(v graph.Vertex) bool { return p.groupOf(int(v)%p.options.Workers) != g })
		g.placed = append(g.placed, targets...)
		for part, rows := range g.rows {
			updates = append(updates, Update{
				Change: dvr.Change{
					Loss: dvr.Subgraph(changes[g.split].Loss[part]), Gain: dvr.Subgraph(changes[g.split].Gain[part]),
					Targets: targets, Metric: p.metric, Lengthens: lengthens,
				},
				Rows: rows, Window: g.window(p.options), MostTiles: g.mostTiles(p.options),
				Harmless: len(delta.Edges)+len(placed) == 0,
				Restart:  p.options.Strategy == shared.Recompute || exceeds(restartShare),
			})
		}
	}
	return updates, true
}

// mayBecomeShallow reports whether a batch has enough shortcuts to call for another method and order.
func (p *Plan) mayBecomeShallow(delta graph.Delta) bool {
	inserted := 0
	for _, e := range delta.Edges {
		if e.Inserted() {
			inserted++
		}
	}
	return !p.groups[0].table.Shallow && inserted > smallChange
}

// Fingerprint returns what a worker's Engine.Fingerprint must be after the last update.
func (p *Plan) Fingerprint(worker int) uint64 {
	g := p.groupOf(worker)
	return g.layout.Shares()[worker-g.first].Fingerprint
}

// Fingerprint returns a checksum of the worker's arcs that does not depend on their order.
func (e *Engine) Fingerprint() uint64 { return e.table.Fingerprint() }

// Apply takes in a batch. All engines of a group must do so between the same two rounds, Done or not.
// Held tiles keep the distances that the batch does not touch, and dropped ones are computed again.
func (e *Engine) Apply(u Update) error {
	if u.Harmless {
		if e.Done() {
			e.repairs = repairs{judged: true}
		}
		return nil
	}
	// Finishing a flood as tiles costs several times as much as flooding again.
	e.groundFloods(e.setup.Strategy == shared.Update)
	e.floor = nil
	e.setup.Rows, e.setup.Window, e.setup.MostTiles = u.Rows, u.Window, u.MostTiles
	e.makeWay(u)
	if err := e.table.Apply(u.Change); err != nil {
		return err
	}
	e.tiles = append(e.tiles, make([]tileState, e.table.Tiles()-len(e.tiles))...)
	e.reopen(u.Change.Lengthens)
	e.survey()
	return nil
}

// makeWay gives up the tiles that will not be repaired, and fits the others to the batch.
func (e *Engine) makeWay(u Update) {
	e.table.ForgetDropped()
	for id := range e.tiles {
		if e.tiles[id].phase == dropped {
			e.tiles[id] = tileState{}
		}
	}
	if u.Restart {
		e.evict(0, 0)
	} else {
		metric := dvr.Metric{LaneBits: e.table.LaneBits()}
		tiles := metric.Tiles(e.targets() + len(u.Change.Targets))
		e.evict(keepable(tiles, u.Window, u.MostTiles), u.MostTiles)
	}
	for e.table.LaneBits() < u.Change.Metric.LaneBits {
		e.widen()
	}
	e.resize(len(e.tiles))
}

// reopen puts every held tile back to work. Those in flight stay there, and the others wait, pilots first.
func (e *Engine) reopen(lengthens bool) {
	e.repairs, e.waiting = repairs{}, nil
	flying := make([]bool, len(e.tiles))
	for _, id := range e.flight {
		flying[id] = true
	}
	for id := range e.tiles {
		tile := &e.tiles[id]
		if tile.phase == pending {
			continue
		}
		if !flying[id] {
			tile.repair, e.waiting = true, append(e.waiting, id)
		}
		if tile.pilot, tile.spent = false, 0; lengthens {
			tile.phase = trimming
		} else if tile.phase != trimming {
			tile.phase = relaxing
		}
	}
	e.choosePilots()
}

// choosePilots spreads the pilots evenly over the waiting tiles, away from the untypical sample
// at the front. Where floods run, they come in whole floods, which is how they would start over.
func (e *Engine) choosePilots() {
	unit := 1
	if e.floods() {
		unit = dvr.FloodTiles
	}
	stride := max(min(pilotShare, len(e.waiting)/unit), 1)
	var pilots, others []int
	for i, id := range e.waiting {
		if i/unit%stride == stride/2 {
			e.tiles[id].pilot, pilots = true, append(pilots, id)
		} else {
			others = append(others, id)
		}
	}
	e.repairs.pilots, e.waiting = len(pilots), slices.Concat(pilots, others)
}
