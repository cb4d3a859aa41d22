package tracker

import (
	"math"

	"github.com/tidegraph/tidegraph/internal/search"
)

// Costs are counted in targets: one is what the engines spend on a target when they start over.
// No clock is read for a batch, so the speed of the machine plays no part in a choice. The suite updates set these.
const (
	// A flood of the cover has scattered roots, and compares or sums its lanes.
	// A narrow one ends its loops the earlier, the fewer roots it has.
	narrowFloodCost, narrowRootCost, wideFloodCost = 150, 3.5, 1050
	// A tile of the cover, for each lane that it has. Its rows and roots are in a worse order than the engines'.
	shallowLaneCost, deepLaneCost = 1.5, 2.5
	// In a deep graph no order of rows suits scattered roots, so each costs a search of its own.
	scatteredRootCost = 12
	// A lane of a sweep that patches the sums, and of one that finds the sides of edges.
	sweptLaneCost, sweptSideCost = 1.3, 6
	// Engines that were interrupted are next left alone until they have done this many times what that cost.
	respiteShare = 4
	// restartPasses stands for what starting over costs beside its targets, which decides on a small graph.
	restartPasses = 6
)

// costs foretells the work of searches on the workers.
type costs struct {
	laneBits          int // as in search.Result
	shallow, directed bool
	workers, threads  int
	narrow            bool // memory allows only narrow floods
	// cramped is set if memory allows no search of the whole graph at all.
	cramped bool
	swept   float64 // as in search.Result
}

// learn takes what the searchers say of themselves.
func (c *costs) learn(results []*search.Result) {
	c.swept = results[0].Swept
	for _, result := range results {
		if c.swept = min(c.swept, result.Swept); result.LaneBits > 0 {
			c.laneBits = result.LaneBits
		}
	}
}

// fit takes as many threads and lanes as there is room for, with so many bytes for each vertex.
func (c *costs) fit(threads int, room int64) {
	c.narrow = room < int64(threads)*search.PassBytes(c.laneBits, search.WideLanes)
	pass := search.PassBytes(c.laneBits, c.lanes())
	c.threads, c.cramped = int(min(max(room/pass, 1), int64(threads))), room < pass
}

func (c *costs) lanes() int {
	if c.swept > 0 {
		return search.SweepLanes
	}
	return search.Lanes(c.laneBits, c.narrow)
}

// slots returns how many passes run at once.
func (c *costs) slots() int { return c.workers * c.threads }

func (c *costs) pass(roots float64, scattered bool) float64 {
	switch {
	case c.swept > 0 && scattered:
		return sweptSideCost * search.SweepLanes
	case c.swept > 0:
		return sweptLaneCost * search.SweepLanes
	case c.laneBits == 1 && scattered && !c.shallow:
		return min(narrowFloodCost+scatteredRootCost*roots, 2*wideFloodCost)
	case c.laneBits == 1 && roots <= search.NarrowLanes:
		return narrowFloodCost + narrowRootCost*roots
	case c.laneBits == 1:
		return wideFloodCost
	case c.shallow:
		return shallowLaneCost * float64(c.lanes())
	case scattered:
		return float64(c.lanes()) + scatteredRootCost*roots
	}
	return deepLaneCost * float64(c.lanes())
}

// search returns the cost of one search from each of so many roots. An idle slot counts, since a restart would use it.
func (c *costs) search(roots float64, scattered bool) float64 {
	if roots == 0 {
		return 0
	}
	slots := float64(c.slots())
	passes := math.Ceil(roots/slots/float64(c.lanes())) * slots
	return passes * c.pass(roots/passes, scattered)
}

// sides returns the cost of finding the sides of so many edges.
func (c *costs) sides(edges int) float64 {
	cost := 2 * c.search(2*float64(edges), true)
	if c.directed {
		cost *= 2
	}
	return cost
}

// patch returns the cost of searching a cover.
func (c *costs) patch(sources, targets float64) float64 {
	return c.search(sources, false) + 2*c.search(targets, false)
}

// restart returns the cost of computing the finished targets again.
func (c *costs) restart(finished int, complete bool) float64 {
	if !complete {
		return float64(finished) - c.interruption()
	}
	return float64(finished) + restartPasses*c.search(1, false)
}

// interruption returns the cost of stopping the engines, which loses what they have in flight and moves their sums.
func (c *costs) interruption() float64 {
	return c.search(float64(c.slots()*c.lanes()), false)
}

// probe returns how many edges make the cheapest step that keeps every slot busy.
func (c *costs) probe() int {
	switch {
	case !c.shallow && c.swept == 0:
		return c.slots() * 3
	case c.laneBits == 1 && c.swept == 0:
		return c.slots() * search.NarrowLanes / 2
	}
	return c.slots() * c.lanes() / 2
}

// patience keeps a stream of batches that are beyond the cover from paying each time to find that out.
type patience struct {
	// After an attempt on so many edges has failed, skips batches of half as many or more are not tried.
	edges, skips int
	// failures counts the attempts that have failed in a row.
	failures int
}

// tries reports whether the cover of a batch is to be looked for.
func (p *patience) tries(edges int) bool {
	if p.skips > 0 && 2*edges >= p.edges {
		p.skips--
		return false
	}
	return true
}

// learn takes the outcome of an attempt, and the share of a restart that it has cost.
func (p *patience) learn(edges int, succeeded bool, share float64) {
	const negligible, mostDoublings = 0.02, 4
	if succeeded && 2*edges >= p.edges {
		*p = patience{}
	} else if !succeeded && share > negligible {
		*p = patience{edges, 2<<min(p.failures, mostDoublings) - 1, p.failures + 1}
	}
}

// extrapolate returns how many of n vertices will be in the cover, if some share of the edges has
// put in so many, and the others choose theirs independently.
func extrapolate(members, n int, share float64) float64 {
	return float64(n) * -math.Expm1(math.Log1p(-min(float64(members)/float64(max(n, 1)), 1))/share)
}
