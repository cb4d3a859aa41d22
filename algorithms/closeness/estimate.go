package closeness

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// Estimate is what can be said of a vertex before all its distances are known. All fields are finite.
type Estimate struct {
	// Error is the half-width of a 95% interval around Closeness.
	Closeness, Error float64
	// HarmonicMin is a guaranteed lower bound, and Harmonic is never below it.
	Harmonic, HarmonicMin float64
	// Eccentricity is a lower bound.
	Reached, Farness, Eccentricity float64
}

// Stratum is a set of targets that are finished in random order.
// A target is a vertex to which the distances of all others are measured.
type Stratum struct {
	Targets, Finished int
	// Draws is how many independent draws gave the finished targets.
	Draws int
	// Moments is indexed by vertex.
	Moments []Moments
}

// Partial is an unfinished all-pairs computation. Its slices have an element for each id
// below the graph's Bound. Every vertex is a target of one stratum; so may be ids that are no vertices.
type Partial struct {
	// Uniform is a uniform sample of the targets, each of which is a draw.
	// Clustered has all others, and a draw is a group of them, which may be alike.
	Uniform, Clustered Stratum
	// HarmonicMin and EccentricityMin are lower bounds.
	HarmonicMin, EccentricityMin []float64
}

// These are rules of thumb, whose effect on error and coverage suite anytime measures.
const (
	// leastSupport is the fewest draws that give an interval at all, and
	// trustedSupport the fewest that are relied on while there is any other way.
	leastSupport, trustedSupport = 4, 16
	// Pivots number as many as pivotWork allows, within these limits.
	leastPivots, mostPivots = leastSupport, 64
	// The bounds on work count vertices and arcs visited.
	pivotWork, directWork = 16 << 20, 4 << 20
	// heapCost is how much slower that work is when weights differ.
	heapCost = 4
	// briefSearch is the work allowed to a direct search at its first try, and each
	// further try gets searchGrowth times as much.
	briefSearch, searchGrowth = 1 << 10, 16
	// grain is how many vertices a thread takes at a time.
	grain = 4096
)

// Estimates returns an estimate for each vertex, indexed by id, even if no target is finished.
// Where the finished targets say too little it searches g itself, at the cost of a few dozen
// single-source searches at most; seed chooses their sources. Errors are 0 once all targets are finished.
func (p *Partial) Estimates(g *graph.Graph, formula Formula, direction Direction, seed uint64) []Estimate {
	if g.NumVertices() == 0 {
		return make([]Estimate, g.Bound())
	}
	e := estimator{
		Partial: p, graph: g, formula: formula, direction: direction, searcher: newSearcher(g),
		rng: rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15)), estimates: make([]Estimate, g.Bound()), doubtful: make([]bool, g.Bound()),
	}
	threads := runtime.GOMAXPROCS(0)
	if g.Directed() {
		e.reach = reachThroughHub(g, direction, directWork)
		vertices := make([]graph.Vertex, 0, g.NumVertices())
		for v := range graph.Vertex(g.Bound()) {
			if g.Has(v) {
				vertices = append(vertices, v)
			}
		}
		e.completeSample(vertices, p.Uniform.Finished)
	} else {
		e.reach = make([]int, g.Bound())
		for _, members := range components(g, threads) {
			for _, v := range members {
				e.reach[v] = len(members)
			}
			e.completeSample(members, int(p.Uniform.Moments[members[0]].Reached))
		}
	}
	shared.For(threads, g.Bound(), grain, func(_, lo, hi int) {
		for v := graph.Vertex(lo); v < graph.Vertex(hi); v++ {
			if g.Has(v) {
				e.estimate(v)
			}
		}
	})
	e.searchDoubtful()
	return e.estimates
}

type estimator struct {
	*Partial
	graph     *graph.Graph
	formula   Formula
	direction Direction
	searcher  *searcher
	rng       *rand.Rand
	reach     []int // by vertex, which counts itself; 0 if unknown
	// pivoted has the samples of the vertices whose group has pivots.
	pivoted   []sample
	pivotAt   []int32 // by vertex: one more than its index in pivoted, or 0; nil until needed
	estimates []Estimate
	// doubtful marks the vertices that reach too few of the targets drawn.
	doubtful []bool
}

// completeSample gives pivots to vertices that reach only each other, if too few of them are sampled, as finished uniform targets.
// A sample that can be trusted is enough, since pivots would replace it and take longer than it did, unless they make the group exact.
func (e *estimator) completeSample(members []graph.Vertex, sampled int) {
	pivots := e.pivotCount(len(members))
	enough := pivots
	if pivots < len(members) {
		enough = min(pivots, trustedSupport)
	}
	if sampled < enough && slices.ContainsFunc(members, e.unfinished) {
		e.searchPivots(members, pivots)
	}
}

// uniform returns the vertex's uniform sample: the pivots of its group, or else the finished targets.
func (e *estimator) uniform(v graph.Vertex) sample {
	if e.pivotAt != nil && e.pivotAt[v] > 0 {
		return e.pivoted[e.pivotAt[v]-1]
	}
	return e.Uniform.sample(v, e.Uniform.Targets+e.Clustered.Targets)
}

func (s *Stratum) sample(v graph.Vertex, population int) sample {
	return sample{s.Moments[v], float64(s.Finished), float64(population), float64(s.Draws)}
}

// pivotCount shares pivotWork among the groups, by giving each as many as the whole graph could afford.
func (e *estimator) pivotCount(members int) int {
	work := e.graph.NumVertices() + 2*e.graph.NumEdges()
	if !e.searcher.uniform {
		work *= heapCost
	}
	return min(max(pivotWork/work, leastPivots), mostPivots, members)
}

// searchPivots measures all members' distances to count of them, which it moves to the front.
func (e *estimator) searchPivots(members []graph.Vertex, count int) {
	if e.pivotAt == nil {
		e.pivotAt = make([]int32, e.graph.Bound())
	}
	e.pivoted = slices.Grow(e.pivoted, len(members))
	for _, v := range members {
		e.pivoted = append(e.pivoted, sample{size: float64(count), population: float64(len(members)), draws: float64(count)})
		e.pivotAt[v] = int32(len(e.pivoted))
	}
	for i := range count {
		j := i + e.rng.IntN(len(members)-i)
		members[i], members[j] = members[j], members[i]
		e.searcher.search(members[i], e.direction.opposite(), math.MaxInt)
		for _, v := range e.searcher.seen {
			d := e.searcher.distances[v]
			e.pivoted[e.pivotAt[v]-1].addTarget(d)
			e.estimates[v].Eccentricity = max(e.estimates[v].Eccentricity, d)
		}
	}
}

// finished returns the sums over the finished targets.
func (e *estimator) finished(v graph.Vertex) guess {
	u, c := &e.Uniform.Moments[v], &e.Clustered.Moments[v]
	return guess{reached: u.Reached + c.Reached, farness: u.Farness + c.Farness, harmonic: u.Harmonic + c.Harmonic}
}

// unfinished reports whether v may reach a target that is not finished.
func (e *estimator) unfinished(v graph.Vertex) bool {
	if e.reach[v] > 0 {
		return e.finished(v).reached < float64(e.reach[v])
	}
	return e.Uniform.Finished+e.Clustered.Finished < e.Uniform.Targets+e.Clustered.Targets
}

func (e *estimator) estimate(v graph.Vertex) {
	uniform, reach := e.uniform(v), float64(e.reach[v])
	if !e.unfinished(v) {
		e.record(v, e.finished(v))
		return
	}
	if uniform.size == uniform.population || reach > 0 && uniform.Reached == reach {
		e.record(v, guess{reached: uniform.Reached, farness: uniform.Farness, harmonic: uniform.Harmonic})
		return
	}
	clustered := e.Clustered.sample(v, e.Uniform.Targets+e.Clustered.Targets-e.Uniform.Finished)
	hasUniform, hasClustered := uniform.support() >= leastSupport, clustered.support() >= trustedSupport
	e.doubtful[v] = uniform.support() < trustedSupport && !hasClustered
	switch {
	case hasUniform && hasClustered:
		e.record(v, blend(uniform.extrapolate(&Moments{}, reach, e.formula), clustered.extrapolate(&e.Uniform.Moments[v], reach, e.formula)))
	case hasUniform:
		e.record(v, uniform.extrapolate(&Moments{}, reach, e.formula))
	case hasClustered:
		e.record(v, clustered.extrapolate(&e.Uniform.Moments[v], reach, e.formula))
	default:
		e.bracket(v, &uniform)
	}
}

// bracket is the last resort, for a vertex that reaches next to none of the sample.
// Its interval covers everything from 0 to what the vertex would score if all that
// it may reach were as close as its nearest neighbour.
func (e *estimator) bracket(v graph.Vertex, s *sample) {
	_, weights := e.direction.arcs(e.graph, v)
	if len(weights) == 0 {
		e.record(v, guess{reached: 1})
		return
	}
	nearest, scale := max(slices.Min(weights), e.searcher.lightest), s.population/s.size
	e.record(v, guess{reached: scale * s.Reached, farness: scale * s.Farness, harmonic: scale * s.Harmonic})
	// This is above the 97.5% limit of a Poisson mean, for any count.
	most := min(scale*(s.Reached+2*math.Sqrt(s.Reached)+4), float64(e.graph.NumVertices()-1))
	if e.formula == Raw {
		most = float64(len(weights))
	}
	estimate := &e.estimates[v]
	estimate.Error = max(estimate.Closeness, e.formula.score(most, most*nearest, e.graph.NumVertices())-estimate.Closeness)
}

// searchDoubtful makes doubtful vertices exact until directWork is spent. Brief searches
// come first, so that a few long ones cannot take the work from many of them.
func (e *estimator) searchDoubtful() {
	var doubtful []graph.Vertex
	for v, marked := range e.doubtful {
		if marked {
			doubtful = append(doubtful, graph.Vertex(v))
		}
	}
	s := e.searcher
	end := s.work + directWork
	for limit := briefSearch; len(doubtful) > 0 && s.work < end; limit *= searchGrowth {
		doubtful = slices.DeleteFunc(doubtful, func(v graph.Vertex) bool {
			if s.work >= end || !s.search(v, e.direction, min(limit, end-s.work)) {
				return false
			}
			sums := s.sums()
			e.estimates[v].Eccentricity = sums.Eccentricity
			e.record(v, guess{reached: float64(sums.Reached + 1), farness: sums.Farness, harmonic: sums.Harmonic})
			return true
		})
	}
}

// record turns a guess into the estimate of v, keeping it within what is known for certain.
func (e *estimator) record(v graph.Vertex, g guess) {
	n, finished := e.graph.NumVertices(), e.finished(v)
	reached, farness := min(max(g.reached, finished.reached, 1), float64(n))-1, max(g.farness, finished.farness)
	score := e.formula.score(reached, farness, n)
	e.estimates[v] = Estimate{
		Closeness: score, Error: score * g.margin, Reached: reached, Farness: farness,
		Harmonic: max(g.harmonic, e.HarmonicMin[v]), HarmonicMin: e.HarmonicMin[v],
		Eccentricity: max(e.estimates[v].Eccentricity, e.EccentricityMin[v]),
	}
}
