package planner

import "time"

// Config is what stays the same through a run. Times count from any fixed moment, the same as those of events.
type Config struct {
	// Workers is how many are expected, until a crew is seated. Threads and Memory are for each, and a Memory of 0 is no limit.
	Workers, Threads int
	Memory           int64
	// HomeCores are those of the coordinator's machine. Remote says that the workers have cores of their own beside them.
	HomeCores int
	Remote    bool

	// Changing says that batches are expected, and Live that boards are to be ready at all times.
	Changing, Live bool
	// Forced is the only way to follow a batch: Cover, Restart or Tiles. NoWay leaves the choice free.
	Forced Way
	// Engines and Sweeps say whether those ways may be used, and Leaders whether single vertices can be made exact.
	Engines, Sweeps, Leaders bool

	// Budget is how long the work is expected to go on from BudgetStart, or 0 for no limit.
	// It only steers the work. Whoever sets it ends the work with a pause.
	BudgetStart, Budget time.Duration

	Limits
}

// Limits are the sizes from which the work is done differently. Tests lower them, so that small graphs take every path.
type Limits struct {
	// A graph below SmallGraph vertices is soon exact, so it goes straight to the engines.
	SmallGraph int
	// From LargeVertices or LargeEdges, partitioning takes long enough to be worth a sample first.
	LargeVertices, LargeEdges int
	// ShallowSample and DeepSample are the targets of that first sample. In a deep graph each costs a search of its own.
	ShallowSample, DeepSample int
	// A patch that costs more than InterimShare samples of ShallowSample targets is preceded
	// by one, so that a run that stops meanwhile has estimates.
	InterimShare float64
	// JobPasses is the most passes that a thread gets in one job of a cover. A pause waits for no more than that.
	JobPasses int
	// LeastRenewal is the shortest time between the starts of two estimates, or between an exact board and the next estimate.
	LeastRenewal time.Duration
}

// DefaultLimits were set by the suites closeness, anytime and large.
var DefaultLimits = Limits{
	SmallGraph:    2048,
	LargeVertices: 1 << 16,
	LargeEdges:    1 << 20,
	ShallowSample: 1024,
	DeepSample:    32,
	InterimShare:  16,
	JobPasses:     4,
	LeastRenewal:  250 * time.Millisecond,
}
