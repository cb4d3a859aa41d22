package planner

// Kept tiles cost a byte or more for each pair of vertices. They pay only on deep graphs such as meshes, where a few
// changes have a large cover and yet change few pairs. Taking them up or giving them up has the price of computing
// them, less what the change would have saved on the recent batches.

// These are from suite updates.
const (
	// repairedEdges is the most that a batch may change for kept tiles to be worth trying.
	repairedEdges = 64
	// A plan that keeps tiles leaves room to grow, and the cover's memory is not given back.
	keptSpare = 1.25
)

type tiles struct {
	// wanted says that the engines are to keep their tiles.
	wanted bool
	// repairing says that the engines began this version with kept tiles.
	repairing bool
	// regret is what the other choice would have saved.
	regret price
}

func (t *tiles) want(wanted bool) {
	if wanted != t.wanted {
		*t = tiles{wanted: wanted}
	}
}

func (s *State) switchingPrice() price {
	return keepingPrice*float64(s.Facts.Graph.Vertices) - s.tiles.regret
}

// leavingPrice is what any other way has to pay for giving up kept tiles.
func (s *State) leavingPrice() price {
	if !s.Facts.Plan.Keeps {
		return 0
	}
	return s.switchingPrice()
}

func (s *State) tilesPrice() price {
	switch {
	case !s.suitsTiles(&s.Facts.Batch):
		return notOffered
	case s.Facts.Plan.Keeps:
		return s.Facts.Graph.repairPrice(0)
	}
	crew := s.crew()
	return s.switchingPrice() + crew.startPrice()
}

// suitsTiles reports whether kept tiles could take a batch, and would fit in memory.
func (s *State) suitsTiles(b *Batch) bool {
	g := &s.Facts.Graph
	if b.Edges > repairedEdges {
		return false
	}
	if s.Facts.Plan.Keeps {
		return true
	}
	pairBytes := float64(max(g.LaneBits/8, 1))
	bytes := keptSpare * pairBytes * float64(g.Vertices) * float64(g.Vertices) / float64(s.Config.Workers)
	fits := s.Config.Memory == 0 || bytes < float64(s.Config.Memory)
	return fits && !g.Shallow && !s.isSmall() && s.wayToFinish().way == Engines
}

// weighCover adds up what kept tiles would have saved, given the price that was paid for a batch.
func (s *State) weighCover(b *Batch, paid price) {
	s.tiles.repairing = s.Facts.Plan.Keeps
	switch {
	case s.tiles.wanted:
	case !s.suitsTiles(b):
		s.tiles.regret = 0
	case b.Examined > 0:
		pairs := b.Pairs * float64(b.Edges) / float64(b.Examined)
		s.tiles.regret = max(s.tiles.regret+paid-s.Facts.Graph.repairPrice(pairs), 0)
	}
}

// weighRepair adds up what restarts would have saved, once the engines have settled.
func (s *State) weighRepair() {
	all := s.Engines.Repaired + s.Engines.Computed
	if !s.tiles.repairing || all == 0 {
		return
	}
	restart := float64(s.Facts.Graph.Vertices)
	paid := keepingPrice * restart * float64(s.Engines.Computed) / float64(all)
	s.tiles.regret = max(s.tiles.regret+paid-restart, 0)
}
