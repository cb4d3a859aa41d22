// Package sweep finds the distances between all vertices and a few roots with no queue, on graphs
// that have small separators, such as roads. docs/roads.md describes the method.
//
// A Hierarchy eliminates the vertices in a given order, and joins the later neighbours of each by
// shortcuts. Every shortcut leads up the elimination tree, to an ancestor, and between any two
// vertices some shortest path climbs shortcuts and then descends them. A Sweeper therefore climbs from
// each root, and then walks down the whole tree once, with one row of distances for each depth.
//
// A hierarchy serves two graphs, those before and after a batch. Any order gives right answers,
// and one by nested dissection gives few shortcuts.
package sweep

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// Version is one of the two graphs of a batch.
type Version int

// The versions.
const (
	Before Version = iota
	After
)

// Direction tells the arcs or paths that leave a vertex from those that enter it.
type Direction int

// The directions. A sweep Out gives each vertex its distances to the roots, and a sweep In those from them.
const (
	Out Direction = iota
	In
)

func (d Direction) opposite() Direction { return In - d }

// Graph is the two graphs of a batch. A hierarchy reads it only during the call that is given it.
type Graph struct {
	Directed bool
	// Bound is above every id.
	Bound int
	// Scale turns weights into units, as in kernel.Units. All distances are in units.
	Scale float64
	// Arcs returns the far ends of a vertex's arcs, and their weights, or nil if all are 1.
	Arcs func(version Version, direction Direction, v uint32) (ends []uint32, weights []float64)
}

// directions returns those in which the graph differs.
func (g *Graph) directions() []Direction {
	if g.Directed {
		return []Direction{Out, In}
	}
	return []Direction{Out}
}

// ErrCostly says that a graph needs too many shortcuts under the order.
var ErrCostly = errors.New("the graph needs too many shortcuts")

var errOrder = errors.New("an order of elimination must list each id once")

// These bound memory and time, and lie far beyond the graphs on which sweeps win.
const (
	shortcutsPerVertex, trianglesPerVertex = 128, 1 << 15
	// mostGrowth is how many times its first shortcuts a hierarchy may come to have through batches.
	mostGrowth = 3
	// So many shortcuts are allowed in any case.
	spareShortcuts = 1 << 14
	// A batch is customized afresh if, beyond spareChanges, it changes an edge for one in repairShare vertices.
	spareChanges, repairShare = 64, 64
)

// Hierarchy is the shortcuts of two graphs. Any number of sweepers may use it at once, but not during Advance or Widen.
type Hierarchy struct {
	order         []uint32
	mostShortcuts int
	tree
	// metrics are by direction, and the same value if the graph is undirected.
	metrics [2]*metric
	scale   float64
	// heaviest is no less than any weight, in units.
	heaviest float64
	floats   bool

	// Working memory of customization.
	best           []float64 // by place
	old            []float64
	beaten         []bool
	stale, suspect rowset.Set // the places whose direct and whose shortest lengths may be out of date

	work Work
}

// Work counts what a hierarchy has done since it was made.
type Work struct {
	Eliminations int
	// Triangles counts the pairs of shortcuts from one vertex that customization has tried.
	Triangles int
}

// New eliminates the ids in the given order, and customizes the shortcuts for both graphs, which differ by batch.
// Ids beyond the length of the order come first. It fails with ErrCostly, or with the cause of ctx.
func New(ctx context.Context, g *Graph, order []uint32, batch []graph.EdgeChange) (*Hierarchy, error) {
	seen := make([]bool, len(order))
	for _, v := range order {
		if int(v) >= min(len(order), g.Bound) || seen[v] {
			return nil, errOrder
		}
		seen[v] = true
	}
	h := &Hierarchy{order: slices.Clone(order), mostShortcuts: min(shortcutsPerVertex*g.Bound+spareShortcuts, math.MaxInt32/4)}
	if err := h.build(ctx, g, batch); err != nil {
		return nil, err
	}
	h.mostShortcuts = min(h.mostShortcuts, mostGrowth*len(h.heads)+spareShortcuts)
	return h, nil
}

// Advance moves to the two graphs of the next batch. Lag leads from the last After to this Before, and batch on to this After.
// Of a change, only its ends and whether it is a deletion matter. The weights are read from g.
//
// It repairs the lengths that the changes affect. A new id, a new scale, or an edge that has no shortcut yet
// makes it eliminate again under the same order. After an error, as of New, the hierarchy is of no use.
func (h *Hierarchy) Advance(ctx context.Context, g *Graph, lag, batch []graph.EdgeChange) error {
	lacks := func(c graph.EdgeChange) bool { return !c.Deleted() && !h.joins(h.place[c.From], h.place[c.To]) }
	if g.Bound != len(h.place) || g.Scale != h.scale || slices.ContainsFunc(lag, lacks) || slices.ContainsFunc(batch, lacks) {
		return h.build(ctx, g, batch)
	}
	if err := h.repair(ctx, g, Before, lag); err != nil {
		return err
	}
	return h.branch(ctx, g, batch)
}

func (h *Hierarchy) build(ctx context.Context, g *Graph, batch []graph.EdgeChange) (err error) {
	var fresh []uint32
	for v := g.Bound - 1; v >= len(h.order); v-- {
		fresh = append(fresh, uint32(v))
	}
	h.order, h.metrics = slices.Insert(h.order, 0, fresh...), [2]*metric{}
	h.work.Eliminations++
	if h.tree, err = eliminate(ctx, g, h.order, h.mostShortcuts); err != nil {
		return err
	}
	if g.Scale != h.scale {
		h.scale, h.heaviest, h.floats = g.Scale, 0, false
	}
	h.best, h.stale, h.suspect = make([]float64, g.Bound), h.stale.Grown(g.Bound), h.suspect.Grown(g.Bound)
	h.metrics[Out] = newMetric(&h.tree)
	if h.metrics[In] = h.metrics[Out]; g.Directed {
		h.metrics[In] = newMetric(&h.tree)
	}
	if err := h.customize(ctx, g, Before); err != nil {
		return err
	}
	return h.branch(ctx, g, batch)
}

// branch keeps the present lengths as those before a batch, and goes on to those after it.
func (h *Hierarchy) branch(ctx context.Context, g *Graph, batch []graph.EdgeChange) error {
	for _, d := range g.directions() {
		h.metrics[d].kept.settle()
	}
	return h.repair(ctx, g, After, batch)
}

// Floats reports whether sweeps use float lanes. They do if some weight is not a whole number of units, and after Widen.
func (h *Hierarchy) Floats() bool { return h.floats }

// Widen makes sweeps use float lanes, which no distance outgrows.
func (h *Hierarchy) Widen() { h.floats = true }

// Kept returns how many shortcuts a sweep of the graph after the batch follows, on average over the ids and both directions.
func (h *Hierarchy) Kept() float64 {
	return float64(h.metrics[Out].kept.live+h.metrics[In].kept.live) / float64(2*max(len(h.place), 1))
}

// Work returns the work so far.
func (h *Hierarchy) Work() Work { return h.work }
