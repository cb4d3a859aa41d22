package planner

import (
	"math"

	"github.com/tidegraph/tidegraph/internal/search"
)

// Way is one means of making the sums exact.
type Way uint8

// The ways. The first three follow a batch, and the others finish targets. Of two at one price, the earlier is taken.
const (
	NoWay Way = iota
	Restart
	Cover
	Tiles
	Sweeps
	Engines
	Searches
	ways
)

// A price is counted in targets: one is what the engines spend on a target when they start over.
// No price is timed, so the speed of the machine plays no part in a choice.
type price = float64

// notOffered is the price of a way that cannot be taken.
const notOffered = math.MaxFloat64

// offers has the price of each way.
type offers [ways]price

func noOffers() (o offers) {
	for way := range o {
		o[way] = notOffered
	}
	return o
}

// choice is a way, and the price from which another would be cheaper.
type choice struct {
	way   Way
	limit price
}

// cheapest is the one rule by which ways are chosen. A way whose price only a trial can tell is offered at the least
// that it may cost. The trial then raises the price, and is given up once that passes the limit.
func (o *offers) cheapest() choice {
	best := choice{way: NoWay, limit: notOffered}
	for way := Restart; way < ways; way++ {
		if o[way] < o[best.way] {
			best = choice{way: way, limit: o[best.way]}
		} else {
			best.limit = min(best.limit, o[way])
		}
	}
	return best
}

// The prices of the searchers' passes, from suite updates.
const (
	// A flood compares or sums its lanes. A narrow one ends its loops the earlier, the fewer roots it has.
	narrowFloodPrice, narrowRootPrice, wideFloodPrice = 150, 3.5, 850
	// A tile, for each lane that it has. Its rows and roots are in a worse order than the engines'.
	shallowLanePrice, deepLanePrice = 1.5, 2.5
	// In a deep graph no order of rows suits scattered roots, so each costs a search of its own.
	scatteredRootPrice = 12
	// A lane of a sweep that patches the sums, and of one that finds the sides of edges.
	sweptLanePrice, sweptSidePrice = 1.3, 6
)

func (c *Searchers) passPrice(roots float64, scattered bool) price {
	floods, lanes := c.graph.LaneBits == 1, float64(c.lanes())
	switch {
	case c.sweeps && scattered:
		return sweptSidePrice * lanes
	case c.sweeps:
		return sweptLanePrice * lanes
	case floods && scattered && !c.graph.Shallow:
		return min(narrowFloodPrice+scatteredRootPrice*roots, 2*wideFloodPrice)
	case floods && roots <= search.NarrowLanes:
		return narrowFloodPrice + narrowRootPrice*roots
	case floods:
		return wideFloodPrice
	case c.graph.Shallow:
		return shallowLanePrice * lanes
	case scattered:
		return lanes + scatteredRootPrice*roots
	}
	return deepLanePrice * lanes
}

// searchPrice is that of one search from each of so many roots.
func (c *Searchers) searchPrice(roots float64, scattered bool) price {
	if roots == 0 {
		return 0
	}
	passes := c.passes(roots)
	return passes * c.passPrice(roots/passes, scattered)
}

// examinePrice is that of finding the sides of so many edges: both ends are searched in both graphs.
func (c *Searchers) examinePrice(edges int) price {
	oneDirection := 2 * c.searchPrice(2*float64(edges), true)
	if c.graph.Directed {
		return 2 * oneDirection
	}
	return oneDirection
}

// patchPrice is that of searching a cover. A target is searched in both graphs.
func (c *Searchers) patchPrice(sources, targets float64) price {
	return c.searchPrice(sources, false) + 2*c.searchPrice(targets, false)
}

// interruptionPrice is that of stopping unfinished work, which loses what is in flight and moves the sums.
func (c *Searchers) interruptionPrice() price {
	return c.searchPrice(float64(c.slots()*c.lanes()), false)
}

// coverPrice foretells what remains to be paid for the cover of a batch. Before any edge is examined, it is the least that this can be.
func (c *Searchers) coverPrice(b *Batch) price {
	rest := c.examinePrice(b.Edges - b.Examined)
	if b.Examined == 0 {
		return rest
	}
	share := float64(b.Examined) / float64(b.Edges)
	return rest + c.patchPrice(extrapolate(b.Sources, c.graph.IDs, share), extrapolate(b.Targets, b.Finished, share))
}

// extrapolate returns how many of n vertices will be in the cover, if some share of the edges has
// put in so many, and the others choose theirs independently.
func extrapolate(members, n int, share float64) float64 {
	taken := min(float64(members)/float64(max(n, 1)), 1)
	return float64(n) * -math.Expm1(math.Log1p(-taken)/share)
}

// restartPrice is that of finishing the targets of a batch's earlier version again.
func (c *Searchers) restartPrice(b *Batch) price {
	if !b.Complete {
		return float64(b.Finished)
	}
	return float64(b.Finished) + c.startPrice()
}

// startPrice is what starting over costs beside its targets, which decides on a small graph.
func (c *Searchers) startPrice() price {
	const passes = 6 // suite updates
	return passes * c.searchPrice(1, false)
}

// The prices of kept tiles for each vertex, from suite updates.
const (
	// keepingPrice is that of computing and keeping all tiles.
	keepingPrice = 3
	// A repair costs leastRepairPrice, and pairRepairPrice times the share of all pairs that lie between the sides of its edges.
	leastRepairPrice, pairRepairPrice = 0.02, 1.2
)

// repairPrice is that of repairing kept tiles after a batch that may change so many pairs.
func (g *Graph) repairPrice(pairs float64) price {
	n := float64(max(g.Vertices, 1))
	return leastRepairPrice*n + pairRepairPrice*pairs/n
}

// leastShortcuts returns about the fewest for each vertex that the graph can need, judging by roads and meshes (suite roads).
func (g *Graph) leastShortcuts() float64 {
	const shortcutsPerEdge = 7
	edges := float64(g.Edges)
	if g.Directed {
		edges /= 2 // most streets run both ways
	}
	return shortcutsPerEdge * edges / float64(max(g.Vertices, 1))
}

// shortcutPrice is what each shortcut of a vertex adds to sweeping all targets, with the time to prepare it (suite roads).
// The engines are faster on unit weights, and a larger graph has more targets to pay for the preparation.
func (g *Graph) shortcutPrice() price {
	n := float64(g.Vertices)
	if g.LaneBits <= 8 {
		return n / min(10+n/2000, 80)
	}
	return n / min(14+n/800, 120)
}
