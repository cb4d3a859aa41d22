package bcc

import (
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

// BenchmarkRMAT and BenchmarkGrid measure the effect of these, on their large mixed batches above all.
const (
	// probeWork bounds the test of one edge.
	probeWork auto.Work = 40_000
	// probeGrain is how many edges a thread tests at a time. A batch with fewer is not probed.
	probeGrain = 128
	// mostProbers bounds the threads that test, since each has a mark for every vertex.
	mostProbers = 16
	// pilots is how many deletions foretell the work of the others.
	pilots = 32
)

// dropSafe finds, in parallel, deletions that change no block because two disjoint paths still join their
// ends. It sees to those, and leaves the others in deleted. It reports whether the repair may go on.
func (b *Blocks) dropSafe() bool {
	b.hide()
	b.screen()
	if !b.meter.Spend(times(len(b.deleted), changeWork)) || !b.probeAll() {
		return false
	}
	for _, edge := range b.hidden {
		b.parent[edge[0]] = edge[1]
	}
	for _, e := range b.deleted {
		if e.safe && !b.replace(e.path) {
			return false
		}
	}
	b.deleted = slices.DeleteFunc(b.deleted, func(e deletion) bool { return e.safe })
	return true
}

// hide takes the deleted edges out of the forest for the time being.
func (b *Blocks) hide() {
	shared.For(b.options.Threads, len(b.deleted), classifyGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			b.deleted[i].inForest = b.InForest(b.deleted[i].u, b.deleted[i].v)
		}
	})
	b.hidden = b.hidden[:0]
	for i := range b.deleted {
		if e := &b.deleted[i]; e.inForest {
			child, parent := b.lowerFirst(e.u, e.v)
			b.hidden, b.parent[child] = append(b.hidden, [2]graph.Vertex{child, parent}), none
		}
	}
}

// probeAll tests an evenly spread few first. They foretell the work of the rest, which may then not be started.
func (b *Blocks) probeAll() bool {
	edges, stride := b.deleted, len(b.deleted)/pilots
	if stride == 0 {
		return b.meter.Spend(b.probe(edges))
	}
	for i := range pilots {
		edges[i], edges[i*stride] = edges[i*stride], edges[i]
	}
	spent, unsafe := b.probe(edges[:pilots]), 0
	for _, e := range edges[:pilots] {
		if !e.safe {
			unsafe++
		}
	}
	// An edge that fails the test is taken to cost as much again as one that passes.
	if !b.meter.Spend(spent) || !b.meter.Worth(times(stride, spent+times(unsafe, spent)/auto.Work(max(pilots-unsafe, pilots/4)))) {
		return false
	}
	for edges = edges[pilots:]; len(edges) > 0; {
		count := int(min(max(b.meter.Left()/probeWork, pilots*probeGrain), auto.Work(len(edges))))
		if !b.meter.Spend(b.probe(edges[:count])) {
			return false
		}
		edges = edges[count:]
	}
	return true
}

// probe tests some edges, and returns the work that it took, which does not depend on the threads.
func (b *Blocks) probe(edges []deletion) (work auto.Work) {
	threads := min(b.options.Threads, mostProbers, (len(edges)+probeGrain-1)/probeGrain)
	for len(b.searches) < threads {
		b.searches = append(b.searches, &search{Blocks: b})
	}
	for _, s := range b.searches[:threads] {
		s.within, s.work = noBlock, 0
	}
	shared.For(threads, len(edges), probeGrain, func(thread, lo, hi int) {
		s := b.searches[thread]
		s.marks = extend(s.marks, len(b.parent), 0)
		for i := lo; i < hi; i++ {
			s.test(&edges[i])
		}
	})
	for _, s := range b.searches[:threads] {
		work += s.work
	}
	return work
}

// test looks for two disjoint paths between the ends of e, or for one if screen has said all else.
func (s *search) test(e *deletion) {
	s.work += changeWork
	from, _ := s.g.Out(e.u)
	to, _ := s.g.Out(e.v)
	if !e.proved && (len(from) < 2 || len(to) < 2) {
		return
	}
	s.limit = s.work + probeWork
	e.path = s.path(e.u, e.v)
	e.safe = e.path != nil && (e.safe || !e.proved && s.chain(e.path, nil))
}
