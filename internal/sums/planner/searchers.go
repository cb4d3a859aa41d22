package planner

import (
	"math"

	"github.com/tidegraph/tidegraph/internal/search"
)

// Searchers describes those of the crew, or the coordinator's own.
type Searchers struct {
	// AtHome says that they are the coordinator's, to which nothing has to be sent.
	AtHome           bool
	Workers, Threads int
	// Narrow says that memory allows only narrow floods.
	Narrow bool

	// cramped is set if memory allows no search of the whole graph at all.
	cramped   bool
	sweeps    bool
	graph     Graph
	jobPasses int
}

// crew describes the workers' searchers. They have the memory that the engines leave.
func (s *State) crew() Searchers {
	c := Searchers{Workers: s.Config.Workers, sweeps: s.Facts.Shortcuts > 0}
	return s.fit(c, s.Config.Threads, s.Config.Memory-s.Facts.Plan.Bytes)
}

// home describes the coordinator's searcher. It takes no more threads and memory than the workers may.
func (s *State) home() Searchers {
	return s.fit(Searchers{AtHome: true, Workers: 1}, s.homeThreads(), int64(s.Config.Workers)*s.Config.Memory)
}

func (s *State) homeThreads() int { return min(s.Config.HomeCores, s.Config.Workers*s.Config.Threads) }

// fit gives searchers as many threads and lanes as there is room for.
func (s *State) fit(c Searchers, threads int, memory int64) Searchers {
	c.graph = s.Facts.Graph
	c.jobPasses = s.Config.JobPasses
	c.Threads = threads
	if s.Config.Memory == 0 {
		return c
	}
	room := memory / int64(max(c.graph.IDs, 1))
	c.Narrow = room < int64(threads)*search.PassBytes(c.graph.LaneBits, search.WideLanes)
	pass := search.PassBytes(c.graph.LaneBits, c.lanes())
	c.Threads = int(min(max(room/pass, 1), int64(threads)))
	c.cramped = room < pass
	return c
}

// lanes returns the most roots in one pass.
func (c *Searchers) lanes() int {
	if c.sweeps {
		return search.SweepLanes
	}
	return search.Lanes(c.graph.LaneBits, c.Narrow)
}

// slots returns how many passes run at once.
func (c *Searchers) slots() int { return c.Workers * c.Threads }

// JobRoots returns the most roots that one job of a cover may have.
func (c *Searchers) JobRoots() int { return c.jobPasses * c.slots() * c.lanes() }

// FewRoots returns the most roots that cost little more than one for each thread.
func (c *Searchers) FewRoots() int { return c.slots() * min(search.NarrowLanes, c.lanes()) }

// scatteredRoots returns the fewest scattered roots that keep every thread busy.
func (c *Searchers) scatteredRoots() int {
	if !c.graph.Shallow && !c.sweeps {
		return c.slots() // see scatteredRootPrice
	}
	return c.slots() * c.lanes()
}

// probeEdges returns how many changed edges make the cheapest job that keeps every thread busy.
func (c *Searchers) probeEdges() int {
	const deepEdges = 3 // for each thread (suite updates)
	switch {
	case c.sweeps:
		return c.slots() * c.lanes() / 2
	case !c.graph.Shallow:
		return c.slots() * deepEdges
	case c.graph.LaneBits == 1:
		return c.slots() * c.lanes() / 4 // a flood has a lane for each end in each graph
	}
	return c.slots() * c.lanes() / 2
}

// passes returns how many it takes to search from so many roots. An idle thread counts, since a restart would use it.
func (c *Searchers) passes(roots float64) float64 {
	slots := float64(c.slots())
	return math.Ceil(roots/slots/float64(c.lanes())) * slots
}
