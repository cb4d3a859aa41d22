package graph

// grouping does the bookkeeping of a parallel, stable counting sort. The items
// are cut into a share for each thread. A first call of each counts a share's
// items by group, allot turns the counts into places, and a second call of each
// moves every item to its group's place and advances that.
type grouping struct {
	items, groups, shares int
	places                []int // by share, then group
}

func newGrouping(threads, items, groups int) grouping {
	shares := max(1, min(threads, items/stepGrain, items/max(1, groups)))
	return grouping{items, groups, shares, make([]int, shares*groups)}
}

func (g grouping) each(body func(places []int, lo, hi int)) {
	inParallel(g.shares, g.shares, 1, func(_, share, _ int) {
		body(g.places[share*g.groups:][:g.groups], share*g.items/g.shares, (share+1)*g.items/g.shares)
	})
}

// allot returns the sum of the counts.
func (g grouping) allot() (total int) {
	for group := range g.groups {
		for i := group; i < len(g.places); i += g.groups {
			g.places[i], total = total, total+g.places[i]
		}
	}
	return total
}

// bounds returns where a group lies once the items have moved.
func (g grouping) bounds(group int) (lo, hi int) {
	stops := g.places[len(g.places)-g.groups:]
	if group > 0 {
		lo = stops[group-1]
	}
	return lo, stops[group]
}
