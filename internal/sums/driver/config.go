package driver

import (
	"context"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/sums/planner"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
	"github.com/tidegraph/tidegraph/shared"
)

// The methods, as --method and the timeline name them.
const (
	Cover = "cover"
	Tiles = "tiles"
)

// Crew is one fixed set of workers. After its first fault, all that waits on it fails.
type Crew interface {
	Alive() context.Context
	// Ask sends each worker the command made for it, and returns their answers.
	Ask(ctx context.Context, command func(worker int) wire.Command) ([]*wire.Event, error)
	// Watch returns each worker's last status, and a channel that closes at the next.
	Watch() ([]wire.Status, <-chan struct{})
	// Announce says that Progress has changed.
	Announce()
}

// Config says how a Driver works.
type Config struct {
	// Options has no Keep and no Resume.
	Options recombine.Options
	// Method is Cover or Tiles to force one, and otherwise empty.
	Method string
	// Changing says that batches may come. The driver then follows them on its own copy of the graph, so that none ever waits for it.
	Changing bool
	// Live keeps a board ready at all times.
	Live bool
	// Remote says that the workers may have cores of their own, beside those of this process.
	Remote bool
	// Budget only steers the work, which goes on until it is paused.
	Budget Budget
	// Limits are planner.DefaultLimits if they are zero.
	Limits planner.Limits
}

// Budget is the time that the work is expected to have. The zero value is no limit.
type Budget struct{ Start, End time.Time }

// EstimateTime foretells how long it takes to turn the finished targets of g into estimates.
func EstimateTime(g *graph.Graph) time.Duration {
	size := planner.Graph{IDs: g.Bound(), Edges: g.NumEdges()}
	return size.EstimateTime()
}

func (c *Config) forced() planner.Way {
	switch {
	case c.Method == Tiles:
		return planner.Tiles
	case c.Options.Strategy == shared.Recompute:
		return planner.Restart
	case c.Method == Cover, c.Options.Strategy == shared.Update:
		return planner.Cover
	}
	return planner.NoWay
}

// automatic reports whether the layout is the planner's to choose.
func (c *Config) automatic() bool { return c.Options.Groups == recombine.AutoGroups }

// plannerConfig counts times from began.
func plannerConfig[B any](c *Config, sums Sums[B], began time.Time) planner.Config {
	config := planner.Config{
		Workers: c.Options.Workers, Threads: c.Options.Threads, Memory: c.Options.Memory, HomeCores: machine.Cores(), Remote: c.Remote,
		Changing: c.Changing, Live: c.Live, Forced: c.forced(), Sweeps: c.automatic(), Limits: c.Limits,
	}
	_, config.Engines = sums.(Tiled[B])
	_, config.Leaders = sums.(Ranking)
	if !c.Budget.End.IsZero() {
		config.BudgetStart = c.Budget.Start.Sub(began)
		config.Budget = max(c.Budget.End.Sub(c.Budget.Start), 1)
	}
	return config
}
