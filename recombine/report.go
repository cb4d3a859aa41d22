package recombine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/tally"
)

// Progress is how far an engine has come.
type Progress struct {
	// Group is the first worker of the engine's group. The counts of targets and tiles are the group's.
	Group                                  int
	Rounds, TargetsDone, Targets, LaneBits int
	// Restored counts the targets of TargetsDone that came from a checkpoint.
	Restored int
	// Rows counts the vertices of the part, and Ghosts the other rows.
	Rows, Ghosts int
	// BytesSent has an element for each worker.
	BytesSent []int64
	// DistanceBytes is the most memory that tiles have taken.
	DistanceBytes int64
	// Repaired and Computed count the tiles finished since the last batch, by repair and afresh.
	Repaired, Computed int
}

// Progress costs next to nothing.
func (e *Engine) Progress() Progress {
	p := Progress{
		Group: e.setup.Group, Restored: e.restored, Rounds: e.rounds, LaneBits: e.table.LaneBits(),
		TargetsDone: e.restored + e.targetsDone, Targets: e.restored + e.targets(),
		BytesSent: slices.Clone(e.post.bytesSent), DistanceBytes: e.table.PeakBytes(),
		Repaired: e.repairs.repaired, Computed: e.repairs.computed,
	}
	p.Rows, p.Ghosts = e.table.Rows()
	return p
}

func (e *Engine) targets() int {
	last := len(e.tiles) - 1
	if last < 0 {
		return 0
	}
	return last*len(e.table.Targets(0)) + len(e.table.Targets(last))
}

// Report has the exact tallies of one worker's vertices, over the targets of its group.
type Report struct {
	Vertices []graph.Vertex
	Tallies  []dvr.Tally
	Scale    float64
}

// Report needs the engine to be Done.
func (e *Engine) Report() Report {
	return Report{e.table.Vertices(), e.table.Tallies(), e.setup.Table.Metric.Scale}
}

var errMalformedReport = errors.New("a worker's report does not fit the graph")

// Sums puts the reports of all workers together. The result is indexed by vertex.
func Sums(g *graph.Graph, reports []Report) ([]dvr.Sums, error) {
	tallies, sums := make([]dvr.Tally, g.Bound()), make([]dvr.Sums, g.Bound())
	for _, report := range reports {
		if err := addTallies(tallies, report.Vertices, report.Tallies); err != nil {
			return nil, err
		}
	}
	for v := range tallies {
		if !g.Has(graph.Vertex(v)) {
			continue
		}
		if tallies[v].Reached < 1 {
			return nil, fmt.Errorf("no worker reported on vertex id %d", v)
		}
		sums[v] = tallies[v].Sums(reports[0].Scale)
	}
	return sums, nil
}

func addTallies(byVertex []dvr.Tally, vertices []graph.Vertex, tallies []dvr.Tally) error {
	if len(vertices) != len(tallies) {
		return errMalformedReport
	}
	for i, v := range vertices {
		if int(v) >= len(byVertex) {
			return errMalformedReport
		}
		byVertex[v].Add(&tallies[i])
	}
	return nil
}

// Totals adds up Reached and Farness over the vertices of one or more workers.
type Totals struct {
	Reached int64
	// Units is the farness in units of Scale, as a rounded sum and its error.
	Units [2]float64
	Scale float64
}

// Totals needs the engine to be Done. It costs far less than Report.
func (e *Engine) Totals() Totals {
	total := e.table.Total()
	if e.setup.Group == 0 {
		// Each vertex has reached itself in one group or another.
		own, _ := e.table.Rows()
		total.Reached -= int64(own)
	}
	return Totals{total.Reached, total.Farness, e.setup.Table.Metric.Scale}
}

// Add includes the totals of another worker.
func (t *Totals) Add(other Totals) {
	tally.AddExactly(&t.Units, other.Units[0], other.Units[1])
	t.Reached += other.Reached
	t.Scale = other.Scale
}

// Farness returns the total of all finite distances.
func (t *Totals) Farness() float64 { return (t.Units[0] + t.Units[1]) / max(t.Scale, 1) }
