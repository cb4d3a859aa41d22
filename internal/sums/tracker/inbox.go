package tracker

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/renumber"
)

// inbox has what the session's graph has been through, and the tracker's has not.
type inbox struct {
	// renumbered is nil, or a graph with other ids that comes before changes.
	renumbered *graph.Graph
	changes    netChange
	naming     naming
}

// naming is the names as they were at one version.
type naming struct {
	// live are the session's, which go on growing. Frozen shares their memory, which is only appended
	// to, so its Name may be called without the session's lock.
	live   *graph.Names
	frozen graph.Names
}

// Advance takes the delta that has just made a version, and returns at once. The caller keeps the names from changing.
func (t *Tracker) Advance(version uint64, delta graph.Delta, names *graph.Names) {
	t.receive(version, names, func() { t.inbox.changes.add(delta) })
}

// Renumber is Advance to a version whose vertices have other ids. Closeness starts over there.
func (t *Tracker) Renumber(version uint64, g *graph.Graph, names *graph.Names) {
	if t.live {
		g = renumber.Clone(g)
	}
	t.receive(version, names, func() { t.inbox = inbox{renumbered: g} })
}

func (t *Tracker) receive(version uint64, names *graph.Names, put func()) {
	t.publish(func(s *state) {
		if put(); s.reached == s.announced {
			s.effort = Effort{Method: t.usualMethod(s.tiles)}
		}
		s.announced, t.inbox.naming = version, naming{names, *names}
	})
	if !t.live {
		t.drain() // the session has changed the graph already, and holds its lock
	}
}

// drain brings the tracker's graph to the version announced last. The caller has the graph to itself.
func (t *Tracker) drain() {
	t.mu.Lock()
	version, in := t.published.announced, t.inbox
	t.inbox = inbox{naming: in.naming}
	drained := version == t.published.latest
	t.mu.Unlock()
	if drained {
		return
	}
	delta := in.changes.take()
	if in.renumbered != nil {
		t.graph = in.renumbered
	}
	if t.live {
		t.graph.Apply(changesOf(delta), max(t.options.Threads, 1))
	}
	if t.naming = in.naming; in.renumbered != nil || len(delta.Added)+len(delta.Removed) > 0 {
		t.vertices = nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if in.renumbered != nil {
		t.pending, t.engines, t.published.renumbered = netChange{}, follower{}, true
	}
	t.pending.add(delta)
	t.engines.fallBehind(delta, t.graph.NumEdges())
	t.published.latest, t.published.interim = version, nil
}

// changesOf returns a batch that has the given net effect.
func changesOf(delta graph.Delta) []graph.Change {
	batch := make([]graph.Change, 0, len(delta.Added)+len(delta.Edges)+len(delta.Removed))
	for _, v := range delta.Added {
		batch = append(batch, graph.Change{Op: graph.AddVertex, From: v})
	}
	for _, c := range delta.Edges {
		if c.Deleted() {
			batch = append(batch, graph.Change{Op: graph.DeleteEdge, From: c.From, To: c.To})
		} else {
			batch = append(batch, graph.Change{Op: graph.SetEdge, From: c.From, To: c.To, Weight: c.New})
		}
	}
	for _, v := range delta.Removed {
		batch = append(batch, graph.Change{Op: graph.RemoveVertex, From: v})
	}
	return batch
}

// hold is for a caller that has the session's lock. It gives it the tracker's graph, at the session's version.
func (t *Tracker) hold() (release func()) {
	if !t.live {
		return func() {}
	}
	t.own.Lock()
	t.drain()
	return t.own.Unlock
}
