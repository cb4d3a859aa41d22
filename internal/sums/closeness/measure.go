// Package closeness is the measure behind closeness, for package driver. It keeps each vertex's sums of distances to
// the finished targets, patches them from the cover of a batch, and turns them into boards and checkpoints.
package closeness

import (
	formulas "github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/recombine"
)

// Driver is one that keeps closeness current.
type Driver = driver.Driver[Board]

// Measure says which closeness is wanted. Its Direction and Seed must agree with the options of the driver.
type Measure struct {
	Formula   formulas.Formula
	Direction formulas.Direction
	Seed      uint64
	// Resume is the work to go on from, and Store is given each checkpoint. Either may be nil.
	Resume *recombine.Checkpoint
	Store  func(*recombine.Checkpoint)
}

// The driver finds these abilities by asking for them.
var (
	_ driver.Tiled[Board] = (*table)(nil)
	_ driver.Ranking      = (*table)(nil)
)

// Pass is that of driver.Measure, as are Restore and Empty.
func (m *Measure) Pass() search.Task { return search.MeasureTo }

// Restore lets go of Resume, which is as large as the sums.
func (m *Measure) Restore(g *graph.Graph) driver.Sums[Board] {
	checkpoint := m.Resume
	m.Resume = nil
	return m.restore(checkpoint, g)
}

// Empty returns a table with no target finished.
func (m *Measure) Empty() driver.Sums[Board] { return &table{measure: m} }
