package tracker

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/wire"
)

const (
	// jobPasses is the most passes that a thread gets at once. A pause waits for no more than that.
	jobPasses = 4
	// Each stage of finding the cover has this many times the edges of all before it.
	stageGrowth = 7
	// A cover that costs more than interimShare samples of interimTargets is preceded
	// by one, so that a run that stops meanwhile has estimates.
	interimTargets, interimShare = 1024, 16
)

// covering is one batch on its way through the cover method.
type covering struct {
	*Tracker
	ctx   context.Context
	costs costs
	bound int
	// opening has the graph and the step, until the workers have been sent them.
	opening search.Job

	sources, targets rowset.Set
	// spent is the cost so far, and pairs how many pairs of vertices the batch is thought to change.
	spent, pairs float64
}

// find looks for the cover of some edges, in stages. It gives up, and returns false, as soon as
// the edges so far foretell that finding and searching the rest would cost more than limit.
func (c *covering) find(edges []graph.EdgeChange, limit float64) (bool, error) {
	c.sources, c.targets = make(rowset.Set, rowset.Words(c.bound)), make(rowset.Set, rowset.Words(c.bound))
	edges = slices.Clone(edges)
	rand.New(rand.NewPCG(c.options.Seed, 3)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	pairs := 0.0
	for done := 0; done < len(edges); {
		size := min(max(stageGrowth*done, c.costs.probe()), jobPasses*c.costs.slots()*c.costs.lanes()/2, len(edges)-done)
		stage, job := edges[done:][:size], search.Job{Task: search.FindSides}
		job.Sources, job.Targets = listOf(c.sources), listOf(c.targets)
		results, err := c.ask(job, size, func(job *search.Job, lo, hi int) { job.Edges = stage[lo:hi] })
		if err != nil {
			return false, err
		}
		for _, result := range results {
			if !c.include(c.sources, result.Sources) || !c.include(c.targets, result.Targets) {
				return false, errMisfit
			}
			pairs += result.Pairs
		}
		done += size
		share := float64(done) / float64(len(edges))
		c.spent, c.pairs = c.spent+c.costs.sides(size), pairs/share
		sources, targets := c.members()
		rest := c.costs.patch(extrapolate(len(sources), c.bound, share), extrapolate(len(targets), c.tallies.finished(), share))
		if c.costs.sides(len(edges)-done)+rest > limit {
			return false, nil
		}
	}
	return true, nil
}

func (c *covering) include(set rowset.Set, vertices []graph.Vertex) bool {
	for _, v := range vertices {
		if int(v) >= c.bound {
			return false
		}
		set.Add(uint32(v))
	}
	return true
}

func listOf(set rowset.Set) (vertices []graph.Vertex) {
	for v := range set.All() {
		vertices = append(vertices, graph.Vertex(v))
	}
	return vertices
}

// members lists the cover. An unfinished target is in no sum, so in an undirected graph it is only a source.
func (c *covering) members() (sources, targets []graph.Vertex) {
	sources = listOf(c.sources)
	for _, v := range listOf(c.targets) {
		if c.tallies.has(v) {
			targets = append(targets, v)
		} else if !c.costs.directed {
			sources = append(sources, v)
		}
	}
	return sources, targets
}

// search fills a patch from the cover that find has found.
func (c *covering) search(p *patch) error {
	sources, targets := c.members()
	if c.costs.patch(float64(len(sources)), float64(len(targets))) > interimShare*c.costs.search(interimTargets, true) {
		if err := c.sampleMeanwhile(); err != nil {
			return err
		}
	}
	for stratum := range p.shifts {
		roots := slices.DeleteFunc(slices.Clone(targets), func(v graph.Vertex) bool { return int(c.tallies.stratum(v)) != stratum })
		if err := c.run(search.PatchTargets, roots, &p.shifts[stratum], p); err != nil {
			return err
		}
	}
	return c.run(search.SumSources, sources, nil, p)
}

// sampleMeanwhile measures the new graph against a uniform sample of targets.
func (c *covering) sampleMeanwhile() error {
	sample := map[graph.Vertex]bool{}
	for rng := rand.New(rand.NewPCG(c.options.Seed, 4)); len(sample) < min(interimTargets, c.bound); {
		sample[graph.Vertex(rng.IntN(c.bound))] = true
	}
	var p patch
	p.reset(c.bound)
	if err := c.run(search.MeasureTo, slices.Sorted(maps.Keys(sample)), &p.shifts[search.Sampled], nil); err != nil {
		return err
	}
	interim := &tallyTable{scale: c.tallies.scale}
	interim.accounts[search.Sampled].Targets, interim.accounts[search.Sampled].Draws = len(sample), len(sample)
	interim.grow(c.bound)
	interim.apply(&p)
	c.publish(func(s *state) { s.interim = interim })
	return nil
}

// run does a task for some roots, which it reorders. It adds the shifts that come back to shifts, and the sums to p.
func (c *covering) run(task search.Task, roots []graph.Vertex, shifts *search.Shifts, p *patch) error {
	if len(roots) > search.NarrowLanes {
		c.byNeighbourhood(roots)
	}
	if c.spent += c.costs.search(float64(len(roots)), false); task == search.PatchTargets {
		c.spent += c.costs.search(float64(len(roots)), false)
	}
	for len(roots) > 0 {
		some := roots[:min(len(roots), jobPasses*c.costs.slots()*c.costs.lanes())]
		results, err := c.ask(search.Job{Task: task}, len(some), func(job *search.Job, lo, hi int) { job.Roots = some[lo:hi] })
		if err != nil {
			return err
		}
		for _, result := range results {
			for i := range result.Shifts {
				if shifts == nil || int(result.Shifts[i].Vertex) >= c.bound {
					return errMisfit
				}
				shifts.Add(&result.Shifts[i])
			}
			if p != nil {
				p.sums = append(p.sums, result.Sums...)
			}
		}
		if task == search.SumSources || task == search.PatchTargets && !c.costs.directed {
			if p.sources = append(p.sources, some...); len(p.sums) != 2*len(p.sources) {
				return errMisfit
			}
		}
		roots = roots[len(some):]
	}
	return nil
}

// ask deals some items evenly to the workers, once closeness is not paused.
func (c *covering) ask(job search.Job, items int, fill func(job *search.Job, lo, hi int)) ([]*search.Result, error) {
	if err := c.awaitResume(c.ctx); err != nil {
		return nil, err
	}
	job.Graph, job.Step, c.opening = c.opening.Graph, c.opening.Step, search.Job{}
	results, err := deal(c.ctx, c.crew, c.costs.workers, job, items, fill)
	if err != nil {
		return nil, err
	}
	c.costs.learn(results)
	c.laneBits, c.searchers.swept = c.costs.laneBits, c.costs.swept
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, result := range results {
		c.published.effort.Lanes, c.tallies.rounded = c.published.effort.Lanes+result.Lanes, c.tallies.rounded || result.LaneBits == 64
	}
	return results, nil
}

// asker is a crew, or something that answers as one.
type asker interface {
	Ask(ctx context.Context, command func(worker int) wire.Command) ([]*wire.Event, error)
}

// deal gives each of so many workers a job with an even share of some items.
func deal(ctx context.Context, to asker, workers int, job search.Job, items int, fill func(job *search.Job, lo, hi int)) ([]*search.Result, error) {
	events, err := to.Ask(ctx, func(worker int) wire.Command {
		own := job
		fill(&own, (items*worker+workers-1)/workers, (items*(worker+1)+workers-1)/workers)
		return wire.Command{Cover: &own}
	})
	if err != nil {
		return nil, err
	}
	results := make([]*search.Result, len(events))
	for worker, event := range events {
		if results[worker] = event.Covered; event.Covered == nil {
			return nil, errMisfit
		}
	}
	return results, nil
}

// unlimited is the limit of a cover that is forced.
const unlimited = math.MaxFloat64
