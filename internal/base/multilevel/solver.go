package multilevel

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// These are rules of thumb, whose effect suite partition measures.
const (
	coarsestPerPart = 15  // coarsening stops at this many vertices for each part
	triesShrink     = 32  // the tries start from a level this many times smaller than the input
	meshGrowth      = 4   // a cluster may weigh this many mean vertices of its level
	skewedGrowth    = 12  // the same with hubs, where small clusters remove few edges
	coarseSlack     = 2   // mean vertices by which a part may be over its share on a coarse level
	polishAbove     = 200 // on fewer vertices, one search sees the whole boundary anyway

	// No cluster may outweigh heaviestCluster mean vertices of the coarsest level.
	heaviestCluster = 2
	// Coarsening stops at a level that keeps more than stalledPercent of the vertices.
	stalledPercent = 90
	// The bisections on the way to one part share bisectionSlack times the imbalance allowed, which refining then
	// takes back.
	bisectionSlack = 2
	// The tries number between these limits. Together they may take as many arcs as the input has, or cheapArcs each.
	fewestTries, mostTries, cheapArcs = 2, 6, 1 << 16
)

// goal says how a level is to be divided.
type goal struct {
	shares    []int // part p should have shares[p] of their sum
	imbalance float64
}

// limits returns the most that each part may weigh. Each is at least slack
// above the part's share, and together they hold the total.
func (g goal) limits(total, slack int64) []int64 {
	sum := 0
	for _, share := range g.shares {
		sum += share
	}
	limits := make([]int64, len(g.shares))
	for p, share := range g.shares {
		ideal := float64(total) * float64(share) / float64(sum)
		limits[p] = max(int64(ideal*(1+g.imbalance)), int64(math.Ceil(ideal))+slack)
	}
	return limits
}

// solver is the state of one thread of the search.
type solver struct {
	watch   *interrupt.Watch
	source  *rand.PCG // of rng
	rng     *rand.Rand
	hasty   bool // no level is polished
	skewed  bool // the input has hubs
	peels   bool // bisections may separate the core from the fringe
	refiner refiner
}

func newSolver(watch *interrupt.Watch, seed uint64, skewed bool) *solver {
	source := rand.NewPCG(seed, 0)
	return &solver{watch: watch, source: source, rng: rand.New(source), skewed: skewed, refiner: refiner{watch: watch}}
}

// outcome is a partition with what it is judged by.
type outcome struct {
	parts       []Part
	excess, cut int64
}

func compareOutcomes(a, b outcome) int {
	return cmp.Or(cmp.Compare(a.excess, b.excess), cmp.Compare(a.cut, b.cut))
}

// solve partitions the input. The coarse levels decide most of the cut and
// cost little, so they are solved several times over; the fine ones once.
func (s *solver) solve(l *level, g goal) []Part {
	shrink := triesShrink
	if s.bulky(l) {
		shrink = bulkyShrink
	}
	fork := max(int(l.size())/shrink, coarsestPerPart*len(g.shares))
	best := s.descend(l, g, fork, true, func(coarse *level) outcome {
		outcomes := make([]outcome, tries(l, coarse))
		var wg sync.WaitGroup
		for i := range outcomes {
			try := newSolver(s.watch.Fork(), s.rng.Uint64(), s.skewed)
			try.peels = s.skewed && i%2 == 0
			wg.Go(func() {
				defer interrupt.Catch(new(error)) // The check below meets the same error.
				outcomes[i] = try.multilevel(coarse, g)
			})
		}
		wg.Wait()
		s.watch.Check()
		return s.improve(coarse, slices.MinFunc(outcomes, compareOutcomes).parts, g, coarse == l)
	})
	if s.bulky(l) && len(g.shares) == 2 {
		if parts, cut := s.fringe(l, g); cut < best.cut {
			s.improve(l, parts, g, true)
		}
	}
	if s.skewed {
		s.refiner.shedGhosts()
	}
	s.refiner.fillEmptyParts()
	return s.refiner.parts
}

// tries returns how often to solve a coarse level: fewer times if it has kept
// much of a large input's edges, as happens with many parts or no good cut.
func tries(input, coarse *level) int {
	return min(max(max(len(input.arcs), mostTries*cheapArcs)/(len(coarse.arcs)+1), fewestTries), mostTries)
}

// multilevel is one try at dividing l.
func (s *solver) multilevel(l *level, g goal) outcome {
	return s.descend(l, g, coarsestPerPart*len(g.shares), false, func(coarse *level) outcome {
		if len(g.shares) == 2 {
			return s.bisect(coarse, g)
		}
		depth := math.Ceil(math.Log2(float64(len(g.shares))))
		return s.improve(coarse, s.bisectRecursively(coarse, len(g.shares), bisectionSlack*g.imbalance/depth), g, false)
	})
}

// descend coarsens l to about size vertices, has divide partition that, and
// refines the result at each level on the way back. With final, l is the input.
func (s *solver) descend(l *level, g goal, size int, final bool, divide func(*level) outcome) outcome {
	n := int64(l.size())
	if n <= int64(size) {
		return divide(l)
	}
	growth := int64(meshGrowth)
	if s.skewed {
		growth = int64(skewedGrowth)
	}
	limit := min(growth*l.total/n, heaviestCluster*l.total/int64(coarsestPerPart*len(g.shares)))
	coarse, image := s.coarsen(l, limit)
	if int64(coarse.size()) > n*stalledPercent/100 {
		return divide(l)
	}
	below := s.descend(coarse, g, size, false, divide)
	parts := make([]Part, n)
	for v, c := range image {
		parts[v] = below.parts[c]
	}
	return s.improve(l, parts, g, final)
}

// improve refines parts in place. Short of the final level a part may be over
// by a few vertices, since lighter ones will settle that more cheaply.
func (s *solver) improve(l *level, parts []Part, g goal, final bool) outcome {
	var slack int64
	if !final {
		slack = coarseSlack * l.total / int64(l.size())
	}
	r := &s.refiner
	r.reset(l, parts, g.limits(l.total, slack))
	bulky := s.bulky(l)
	if bulky {
		r.pass()
	}
	if final || !bulky {
		r.refine(s.rng)
	}
	if l.size() > polishAbove && !s.hasty && !bulky {
		r.polish(s.rng)
		if !s.skewed {
			r.polish(s.rng)
		}
	}
	return outcome{parts, r.excess(), r.cut}
}
