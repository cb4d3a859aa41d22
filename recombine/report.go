package recombine

import (
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
)

// Progress is how far an engine has come.
type Progress struct {
	Rounds, TargetsDone, Targets, LaneBits int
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
		Rounds: e.rounds, TargetsDone: e.targetsDone, LaneBits: e.table.LaneBits(),
		BytesSent: slices.Clone(e.post.bytesSent), DistanceBytes: e.table.PeakBytes(),
		Repaired: e.repairs.repaired, Computed: e.repairs.computed,
	}
	if last := len(e.tiles) - 1; last >= 0 {
		p.Targets = last*len(e.table.Targets(0)) + len(e.table.Targets(last))
	}
	p.Rows, p.Ghosts = e.table.Rows()
	return p
}

// Report has the exact sums of one worker's vertices.
type Report struct {
	Vertices []graph.Vertex
	Sums     []dvr.Sums
}

// Report needs the engine to be Done.
func (e *Engine) Report() Report { return Report{e.table.Vertices(), e.table.Sums()} }

// Totals adds up Reached and Farness over the vertices of one or more workers.
type Totals struct {
	Reached int64
	// Units is the farness in units of Scale, as a rounded sum and its error.
	Units [2]float64
	Scale float64
}

// Totals needs the engine to be Done. It costs far less than Report.
func (e *Engine) Totals() Totals {
	reached, units := e.table.Totals()
	return Totals{reached, units, e.setup.Table.Metric.Scale}
}

// Add includes the totals of another worker.
func (t *Totals) Add(other Totals) {
	sum := t.Units[0] + other.Units[0]
	taken := sum - t.Units[0]
	lost := (t.Units[0] - (sum - taken)) + (other.Units[0] - taken)
	*t = Totals{t.Reached + other.Reached, [2]float64{sum, t.Units[1] + other.Units[1] + lost}, other.Scale}
}

// Farness returns the total of all finite distances.
func (t *Totals) Farness() float64 { return (t.Units[0] + t.Units[1]) / max(t.Scale, 1) }

// Snapshot is what is known of one worker's vertices before the engine is Done.
type Snapshot struct {
	Vertices []graph.Vertex
	dvr.Snapshot
}

// Snapshot may be taken between any two rounds. Its HarmonicMin never falls until the next batch.
func (e *Engine) Snapshot() Snapshot {
	var settled, bounding []int
	for id, tile := range e.tiles {
		switch tile.phase {
		case kept:
			settled = append(settled, id)
		case relaxing, checking:
			bounding = append(bounding, id)
		}
	}
	s := Snapshot{e.table.Vertices(), e.table.Snapshot(settled, bounding)}
	for i, floor := range e.floor {
		s.HarmonicMin[i] = max(s.HarmonicMin[i], floor)
	}
	e.floor = slices.Clone(s.HarmonicMin)
	return s
}
