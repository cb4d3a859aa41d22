package graph

// Undirected keeps the undirected graph beneath another: it has the same vertices,
// and an edge wherever there is an arc either way, with the lighter weight of the two.
// Beneath an undirected graph lies that graph itself, at no cost.
type Undirected struct {
	source, graph *Graph
}

// NewUndirected returns the undirected graph beneath g. From then on, the Delta of
// every batch that g takes must be passed to Apply before g takes the next.
func NewUndirected(g *Graph, threads int) *Undirected {
	if !g.directed {
		return &Undirected{g, g}
	}
	edges := make([]Edge, 0, g.edges)
	for e := range g.Edges() {
		edges = append(edges, e)
	}
	beneath, _ := build(g.bound, false, edges, threads)
	for v := range Vertex(g.bound) {
		if !g.Has(v) {
			beneath.toggle(v)
		}
	}
	return &Undirected{g, beneath}
}

// Graph returns the undirected graph, always the same one. Callers only read it.
func (u *Undirected) Graph() *Graph { return u.graph }

// Apply follows the batch that gave delta, and returns its net effect on the
// undirected graph. Missed and SelfLoops stay those of delta.
func (u *Undirected) Apply(delta Delta, threads int) Delta {
	if u.graph == u.source {
		return delta
	}
	batch := make([]Change, 0, len(delta.Added)+len(delta.Edges)+len(delta.Removed))
	for _, v := range delta.Added {
		batch = append(batch, Change{Op: AddVertex, From: v})
	}
	for _, c := range delta.Edges {
		change := Change{SetEdge, c.From, c.To, c.New}
		if back, ok := u.source.Weight(c.To, c.From); ok {
			change.Weight = min(c.New, back)
		} else if c.Deleted() {
			change.Op = DeleteEdge
		}
		batch = append(batch, change)
	}
	for _, v := range delta.Removed {
		batch = append(batch, Change{Op: RemoveVertex, From: v})
	}
	u.graph.grow(u.source.bound) // a vertex that came and went within the batch raised it too
	beneath := u.graph.Apply(batch, threads)
	beneath.Missed, beneath.SelfLoops = delta.Missed, delta.SelfLoops
	return beneath
}
