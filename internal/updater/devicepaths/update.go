//go:build opencl

package devicepaths

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater/opencl"
)

// The places in counts, as in tree.cl. Those before countTouched start at zero in each round.
const (
	_ = iota // the words that have marks
	countFrontier
	countVisits
	countTouched
	countChanged
	numCounts
)

// These are the same on every device, since they bear on the choice among tied parents.
const (
	// narrowFrontier is the largest frontier that is not worth the start of several kernels.
	narrowFrontier = 256
	// narrowVisits ends a kernel of narrow rounds, since a GPU that drives a display allows no long ones.
	narrowVisits = 4096
	// patience is how often the average touched vertex is visited before relax looks for a shorter way.
	patience = 16
)

// filterItems is the most work-items that share the words with marks, whose number only the device knows.
const filterItems = 1 << 14

// Apply absorbs the batch that the graph has just taken, as the paper's Algorithm 5 does.
// After an error the tree is of no further use.
func (t *Tree) Apply(delta graph.Delta) error {
	t.grow()
	arcs := t.send(delta.Edges)
	t.visits = 0
	rooted := t.Distance(t.source) == 0

	t.run("mark_lengthened", arcs, t.out.changes)
	if rooted && !t.g.Has(t.source) {
		t.run("mark_vertex", 1, opencl.Uint(t.source))
	}
	t.filter()
	t.disconnect()

	t.run("mark_shortened", arcs, t.out.changes)
	if !rooted && t.g.Has(t.source) {
		t.run("mark_vertex", 1, opencl.Uint(t.source))
	}
	t.filter()
	t.relax()

	t.fetch()
	return t.q.Err()
}

// send changes the device's graph, and returns the number of arcs in t.out.changes.
func (t *Tree) send(edges []graph.EdgeChange) int {
	if t.g.Directed() {
		t.in.apply(reversed(edges), t.g.Bound())
	} else {
		edges = bothWays(edges)
	}
	t.out.apply(edges, t.g.Bound())
	return len(edges)
}

// disconnect makes the frontier and all its descendants unreached, and marks them.
func (t *Tree) disconnect() {
	for t.size > 0 {
		t.advance("disconnect_narrow", "detach", "mark_children")
	}
	t.run("mark_disconnected", t.touched)
}

// relax lowers distances from the frontier on, until none improves.
//
// Many gains along one deep branch would each run down all of it, one behind the other, in quadratic
// time. So once vertices are visited too often, it disconnects the frontier, which leaves the first gain only.
func (t *Tree) relax() {
	for t.size > 0 && t.visits <= patience*max(t.touched, t.size) {
		t.advance("relax_narrow", "pull", "lower", "mark_neighbours")
	}
	if t.size > 0 {
		t.disconnect()
		t.filter()
	}
	for t.size > 0 {
		t.advance("relax_narrow", "pull", "lower", "mark_neighbours")
	}
}

// advance takes a wide frontier through the steps of one round, the last of which marks
// the next frontier. A narrow one goes to the kernel that runs many such rounds.
func (t *Tree) advance(narrow string, steps ...string) {
	if t.size <= t.widest {
		t.q.Run(narrow, 1, t.arguments(t.size, opencl.Uint(t.widest), opencl.Uint(narrowVisits))...)
		t.readCounts()
		return
	}
	for _, step := range steps {
		t.run(step, t.size)
	}
	t.visits += t.size
	t.filter()
}

// filter makes the marked vertices the frontier.
func (t *Tree) filter() {
	t.run("filter", min(t.words.Len(), filterItems))
	t.readCounts()
}

// readCounts ends a round. After an error the frontier is empty, which ends every loop.
func (t *Tree) readCounts() {
	var counts [numCounts]uint32
	t.counts.Read(counts[:])
	t.counts.Fill(0, countTouched, 0)
	t.size, t.touched = int(counts[countFrontier]), int(counts[countTouched])
	t.visits += int(counts[countVisits])
}

// fetch brings the labels that have changed to the host, and follows them in the totals.
func (t *Tree) fetch() {
	if t.touched == 0 {
		return
	}
	t.changed.Reserve(t.touched)
	t.run("report", t.touched, t.changed)
	var counts [numCounts]uint32
	t.counts.Read(counts[:])
	t.counts.Fill(0, numCounts, 0)
	labels := make([]label, counts[countChanged])
	if t.changed.Read(labels); t.q.Err() != nil {
		return
	}
	for _, l := range labels {
		if old := t.distances[l.vertex]; old < inf {
			t.finite--
			t.farness.Add(-old)
		}
		if l.distance < inf {
			t.finite++
			t.farness.Add(l.distance)
		}
		t.distances[l.vertex], t.parents[l.vertex] = l.distance, l.parent
	}
}

// run starts a kernel of tree.cl with a work-item for each of n operands.
func (t *Tree) run(kernel string, n int, more ...opencl.Argument) {
	t.q.Run(kernel, n, t.arguments(n, more...)...)
}

// arguments returns the PARAMETERS of tree.cl, and more.
func (t *Tree) arguments(n int, more ...opencl.Argument) []opencl.Argument {
	source := t.source
	if !t.g.Has(source) {
		source = graph.NoVertex
	}
	return append([]opencl.Argument{
		t.out.lists, t.out.ends, t.out.weights, t.in.lists, t.in.ends, t.in.weights,
		t.distance, t.parent, t.pulled, t.marks, t.words, t.frontier,
		t.isTouched, t.before, t.counts, opencl.Uint(source), opencl.Uint(n),
	}, more...)
}
