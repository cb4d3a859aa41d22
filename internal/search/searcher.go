package search

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/base/relax"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/search/sweep"
	"github.com/tidegraph/tidegraph/shared"
)

// Searcher runs jobs for one worker. Its zero value is ready for a job that has a Graph and a Step.
// It is not safe for concurrent use.
type Searcher struct {
	out, in                    *versions // the same value if undirected
	rows                       numbering
	directed, reverse, shallow bool
	step                       Step
	strata                     [Unfinished]rowset.Set
	// sources and targets are those of the present job.
	sources, targets rowset.Set
	// metric admits every weight that the searcher has seen since its Scale was set.
	metric dvr.Metric
	deep   bool // paths have proved too long for floods
	// hierarchy is nil unless the searcher sweeps, and batch leads from its old graph to its new one.
	hierarchy *sweep.Hierarchy
	batch     []graph.EdgeChange

	passes []*pass // by thread
	mu     sync.Mutex
	shifts Shifts
	held   bool // the last job had Hold
}

// search finds the distances between all vertices and some roots, in one graph or both.
// A false result says that they outgrew the lanes, and are of no use.
type search interface {
	// run searches one graph, and with both the old one too. Unless sums is nil, it fills it as Result.Sums.
	run(v view, both bool, roots []graph.Vertex, sums []dvr.Tally) bool
	// shift adds each vertex's sums in the new graph to shifts, less those in the old graph if it is to subtract.
	shift(shifts *Shifts, subtract, squares bool)
	// mark searches both graphs from the ends of the edges of sides, and marks the sides that are wanted.
	mark(v view, sides *sides) bool
}

// pass is one thread's working memory.
type pass struct {
	floods floods
	tiles  tiles
	sweeps sweeps
	single single
	sides  sides
}

// Run does a job. The result holds until the next. After an error, which the end of ctx is too, the searcher needs a new Graph.
func (s *Searcher) Run(ctx context.Context, job *Job) (*Result, error) {
	if g := job.Graph; g != nil {
		out, in, rows, err := g.unpack(cmp.Or(job.Step, &s.step).Threads)
		if err != nil {
			return nil, err
		}
		*s = Searcher{out: out, in: in, rows: rows, directed: g.Directed, reverse: g.Reverse, shallow: g.Shallow}
		if g.Reverse {
			s.out, s.in = in, out
		}
	}
	if err := s.check(job); err != nil {
		return nil, err
	}
	if job.Step != nil {
		if err := s.take(job.Step); err != nil {
			return nil, err
		}
	}
	if err := s.follow(ctx, job); err != nil {
		return nil, err
	}
	if !s.held {
		s.shifts.Reset(s.step.Bound)
	}
	s.held = job.Hold
	job = &Job{Task: job.Task, Scattered: job.Scattered, Roots: s.rows.row.all(job.Roots), Edges: s.oriented(job.Edges), Sources: job.Sources, Targets: job.Targets}
	result := new(Result)
	for len(job.Roots)+len(job.Edges) > 0 {
		s.sources, s.targets = s.setOf(job.Sources, s.sources), s.setOf(job.Targets, s.targets)
		var failed []graph.Vertex
		var ok bool
		if result, failed, ok = s.try(ctx, job); ok {
			result.Sources, result.Targets = s.rows.vertex.all(result.Sources), s.rows.vertex.all(result.Targets)
			break
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if job.Task == MeasureTo { // the shifts may have those of earlier jobs
			job.Roots = failed
		} else {
			s.shifts.Reset(s.step.Bound)
		}
		s.widen()
	}
	if s.hierarchy != nil {
		s.concludeSweeps(result)
	}
	if !s.held {
		result.Shifts = s.shifts.List
	}
	return result, nil
}

// widen makes room for the distances that a try has failed on. A sweep that measures never fails, so no held sums are lost.
func (s *Searcher) widen() {
	switch {
	case s.hierarchy != nil:
		s.hierarchy.Widen()
		for _, p := range s.passes {
			p.sweeps.sweeper.Clear()
		}
	case s.floods():
		s.deep = true
	default:
		s.setLanes(2 * s.metric.LaneBits)
	}
}

func (s *Searcher) setOf(vertices []graph.Vertex, memory rowset.Set) rowset.Set {
	set := huge.Zeroed(memory, rowset.Words(s.step.Bound))
	for _, v := range vertices {
		set.Add(uint32(s.rows.row.of(v)))
	}
	return set
}

// check keeps the kernels, which trust their indexes, inside their arrays.
func (s *Searcher) check(job *Job) error {
	step := cmp.Or(job.Step, &s.step)
	beyond := func(v graph.Vertex) bool { return int(v) >= step.Bound }
	leaves := func(c graph.EdgeChange) bool { return beyond(c.From) || beyond(c.To) }
	switch {
	case s.out == nil:
	case (s.held || job.Hold) && job.Task != MeasureTo, s.held && (job.Step != nil || job.Order != nil):
	case job.Order != nil && len(job.Order) != step.Bound:
	case job.Step == nil && job.Order == nil && len(job.Roots)+len(job.Edges) == 0:
		return nil
	case step.Bound < len(s.out.Spans), step.Strata != nil && len(step.Strata) != step.Bound, !(step.Scale >= 1):
	case slices.ContainsFunc(slices.Concat(job.Roots, job.Sources, job.Targets), beyond):
	case !slices.ContainsFunc(slices.Concat(job.Edges, step.Lag, step.Batch), leaves):
		return nil
	}
	return errMalformed
}

func (s *Searcher) take(step *Step) error {
	if step.Scale != s.metric.Scale {
		s.measure(step.Scale)
	}
	bits := s.metric.LaneBits
	for _, changes := range [][]graph.EdgeChange{step.Lag, step.Batch} {
		arcs := s.oriented(changes)
		var err error
		if s.directed {
			err = s.in.advance(turned(arcs), step.Bound)
		} else {
			arcs = append(arcs, turned(arcs)...)
		}
		if err = cmp.Or(err, s.out.advance(arcs, step.Bound)); err != nil {
			return err
		}
		for _, c := range changes {
			if !c.Deleted() {
				s.metric.Admit(c.New)
			}
		}
	}
	if s.metric.LaneBits != bits {
		s.setLanes(s.metric.LaneBits)
	}
	s.step = *step
	s.step.Lag, s.step.Batch = nil, nil
	for i, set := range s.strata {
		s.strata[i] = huge.Zeroed(set, rowset.Words(step.Bound))
	}
	if step.Strata == nil {
		s.strata[Grouped].Fill(step.Bound)
	}
	for v, stratum := range step.Strata {
		if stratum < Unfinished {
			s.strata[stratum].Add(uint32(s.rows.row.of(graph.Vertex(v))))
		}
	}
	for len(s.passes) < max(step.Threads, 1) {
		s.passes = append(s.passes, &pass{floods: floods{searcher: s}, tiles: tiles{searcher: s}, sweeps: sweeps{searcher: s}})
	}
	return nil
}

// oriented returns a copy of changes with each arc as the searcher holds it.
func (s *Searcher) oriented(changes []graph.EdgeChange) []graph.EdgeChange {
	arcs := slices.Clone(changes)
	if s.reverse {
		arcs = turned(changes)
	}
	for i := range arcs {
		arcs[i].From, arcs[i].To = s.rows.row.of(arcs[i].From), s.rows.row.of(arcs[i].To)
	}
	return arcs
}

func turned(changes []graph.EdgeChange) []graph.EdgeChange {
	arcs := make([]graph.EdgeChange, len(changes))
	for i, c := range changes {
		arcs[i] = graph.EdgeChange{From: c.To, To: c.From, Old: c.Old, New: c.New}
	}
	return arcs
}

// measure finds the narrowest metric of a scale.
func (s *Searcher) measure(scale float64) {
	s.metric = dvr.Metric{Scale: scale, LaneBits: int(kernel.Lane8)}
	if s.out.Weights == nil {
		s.metric.Admit(1)
	}
	for _, weight := range s.out.Weights {
		s.metric.Admit(weight)
	}
	s.setLanes(s.metric.LaneBits)
}

func (s *Searcher) setLanes(bits int) {
	s.metric.LaneBits = bits
	s.out.Arcs, s.in.Arcs = nil, nil
}

// encode readies the arcs for tiles.
func (s *Searcher) encode() {
	lane := kernel.Lane(s.metric.LaneBits)
	if s.out.Arcs == nil && s.in.Arcs == nil {
		total := 0.0
		for i := range s.out.Ends {
			total += s.out.Weight(i)
		}
		s.metric.Step = relax.Step(lane, total*s.metric.Scale, len(s.out.Ends))
	}
	relax.Encode(&s.out.List, lane, s.metric.Scale, s.metric.Step)
	relax.Encode(&s.in.List, lane, s.metric.Scale, s.metric.Step)
}

// floods reports whether every weight is one unit, and so suits floods.
func (s *Searcher) floods() bool {
	return !s.deep && s.metric.LaneBits == int(kernel.Lane8) && s.metric.Heaviest <= 1 && !s.metric.HasZero
}

// Lanes returns the most roots that one pass takes.
func Lanes(laneBits int, narrow bool) int {
	switch {
	case laneBits > 1:
		return kernel.Lane(laneBits).Count()
	case narrow:
		return NarrowLanes
	}
	return WideLanes
}

// ready prepares the present method. It returns the width of its lanes, and the most roots in a pass.
func (s *Searcher) ready(job *Job) (laneBits, most int) {
	switch {
	case s.singly(job):
		return s.metric.LaneBits, 1
	case s.hierarchy != nil && s.hierarchy.Floats():
		return int(kernel.Lane64), s.hierarchy.Lanes()
	case s.hierarchy != nil:
		return int(kernel.Lane32), s.hierarchy.Lanes()
	case s.floods():
		return 1, Lanes(1, s.step.Narrow)
	}
	s.encode()
	return s.metric.LaneBits, Lanes(s.metric.LaneBits, s.step.Narrow)
}

// searchOf returns the present method of a thread.
func (s *Searcher) searchOf(p *pass) search {
	switch {
	case s.hierarchy != nil:
		return &p.sweeps
	case s.floods():
		return &p.floods
	}
	return &p.tiles
}

// try deals a job to passes of equal size. It fails if the lanes are too narrow for any, or if ctx ends,
// and then lists the roots that have added nothing to the shifts.
func (s *Searcher) try(ctx context.Context, job *Job) (result *Result, left []graph.Vertex, ok bool) {
	laneBits, most := s.ready(job)
	result = &Result{LaneBits: laneBits}
	items := len(job.Roots)
	if job.Task == FindSides {
		items, most = len(job.Edges), most/2
		if laneBits == 1 { // a paired flood has a lane for each end in each graph
			most /= 2
		}
	}
	if job.Task == SumSources || job.Task == PatchTargets && !s.directed {
		result.Sums = make([]dvr.Tally, 2*items)
	}
	threads := max(s.step.Threads, 1)
	passes := divideUp(divideUp(items, most), threads) * threads
	var failed atomic.Bool
	shared.For(threads, items, divideUp(items, passes), func(thread, lo, hi int) {
		machine.Background()
		if !failed.Load() && ctx.Err() == nil && s.runPass(s.passes[thread], job, lo, hi, result) {
			return
		}
		failed.Store(true)
		if job.Task != FindSides {
			s.mu.Lock()
			defer s.mu.Unlock()
			left = append(left, job.Roots[lo:hi]...)
		}
	})
	return result, left, !failed.Load()
}

func divideUp(a, b int) int { return (a + b - 1) / b }

// toRoots is the view that gives each vertex its distances to the roots.
func (s *Searcher) toRoots() view   { return view{s.out, s.in} }
func (s *Searcher) fromRoots() view { return view{s.in, s.out} }

// runPass does a job for its roots or edges from lo to hi-1, and reports whether the lanes were wide enough.
func (s *Searcher) runPass(p *pass, job *Job, lo, hi int, result *Result) bool {
	if s.singly(job) {
		p.single.measure(s, job.Roots[lo])
		return true
	}
	searches := s.searchOf(p)
	if job.Task == FindSides {
		return s.findSides(searches, &p.sides, job.Edges[lo:hi], result)
	}
	roots, patches := job.Roots[lo:hi], job.Task == PatchTargets
	var sums []dvr.Tally
	if result.Sums != nil {
		sums = result.Sums[2*lo : 2*hi]
	}
	v := s.toRoots()
	if job.Task == SumSources || job.Task == MeasureFrom {
		v = s.fromRoots()
	}
	if !searches.run(v, patches, roots, sums) {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	result.Lanes += len(roots)
	if patches {
		result.Lanes += len(roots)
	}
	if job.Task != SumSources {
		searches.shift(&s.shifts, patches, !patches || s.strata[Sampled].Has(uint32(roots[0])))
	}
	return true
}
