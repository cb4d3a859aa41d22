package dvr

import (
	"iter"
	"math"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/relax"
)

// Metric says how weights are stored in lanes. A unit is a weight times Scale.
type Metric struct {
	// Scale is a power of ten that makes weights with few decimals whole.
	Scale float64
	// LaneBits is 8, 16 or 32 for whole units, and 64 for any.
	LaneBits int
	// Heaviest is no less than any weight, in units.
	Heaviest float64
	// Step is the length in units of one bucket of the Dijkstra queue.
	Step float64
	// HasZero is set if some weight may be zero.
	HasZero bool
}

// These rest on the range of a 32-bit lane, and not on a benchmark.
const (
	// heaviestScaled leaves 32-bit lanes room for paths of 128 such arcs. Above it,
	// scaling would more often end in float lanes after wasted work than save any.
	heaviestScaled = 1 << 24
	// largestScale admits nine decimals.
	largestScale = 1e9
)

// NewMetric returns the narrowest metric of at least leastBits that holds the weights of g.
func NewMetric(g *graph.Graph, leastBits int) Metric {
	weights := runsOf(g)
	m := Metric{Scale: scaleOf(weights), LaneBits: max(leastBits, int(kernel.Lane8))}
	total := 0.0
	for weight, edges := range weights {
		units := m.units(weight)
		if total += units * float64(edges); units > m.Heaviest || units == 0 || units != math.Trunc(units) {
			m.Admit(weight)
		}
	}
	m.Step = relax.Step(kernel.Lane(m.LaneBits), total, g.NumEdges())
	return m
}

// runsOf yields the weights of the edges, each with how many edges it stands for.
func runsOf(g *graph.Graph) iter.Seq2[float64, int] {
	if weight, ok := onlyWeight(g); ok {
		return func(yield func(float64, int) bool) { yield(weight, g.NumEdges()) }
	}
	return func(yield func(float64, int) bool) {
		for e := range g.Edges() {
			if !yield(e.Weight, 1) {
				return
			}
		}
	}
}

// onlyWeight returns the weight that all edges have, if there are edges and they agree.
func onlyWeight(g *graph.Graph) (only float64, ok bool) {
	for v := range graph.Vertex(g.Bound()) {
		_, weights := g.Out(v)
		if !ok && len(weights) > 0 {
			only, ok = weights[0], true
		}
		for _, weight := range weights {
			if weight != only {
				return 0, false
			}
		}
	}
	return only, ok
}

func scaleOf(weights iter.Seq2[float64, int]) float64 {
	scale, heaviest := 1.0, 0.0
	for weight := range weights {
		if weight > heaviest {
			heaviest = weight
		}
		if scale == 1 && weight == math.Trunc(weight) {
			continue
		}
		for math.Round(weight*scale)/scale != weight {
			if scale *= 10; scale > largestScale {
				return 1
			}
		}
	}
	if heaviest*scale > heaviestScaled {
		return 1
	}
	return scale
}

// Admit widens the metric as far as a weight needs.
func (m *Metric) Admit(weight float64) {
	units := m.units(weight)
	m.Heaviest, m.HasZero = max(m.Heaviest, units), m.HasZero || weight == 0
	if units != math.Trunc(units) {
		m.LaneBits = int(kernel.Lane64)
	}
	for 2*units >= kernel.Lane(m.LaneBits).Limit() && m.LaneBits < int(kernel.Lane64) {
		m.LaneBits *= 2
	}
}

// Expect widens the metric for a distance that is known to occur, which saves finding that out.
func (m *Metric) Expect(distance float64) {
	for m.units(distance)+m.Heaviest >= kernel.Lane(m.LaneBits).Limit() && m.LaneBits < int(kernel.Lane64) {
		m.LaneBits *= 2
	}
}

// Tiles returns how many tiles the targets fill.
func (m *Metric) Tiles(targets int) int {
	lanes := kernel.Lane(m.LaneBits).Count()
	return (targets + lanes - 1) / lanes
}

func (m *Metric) units(weight float64) float64 { return kernel.Units(weight, m.Scale) }

// arc returns an arc of the given weight that leads to row.
func (m *Metric) arc(row uint32, weight float64) kernel.Arc {
	return relax.Arc(row, kernel.Lane(m.LaneBits), m.units(weight), m.Step)
}
