package planner

import "time"

// EventKind says what has happened.
type EventKind uint8

// The kinds of event.
const (
	// TimePassed is due at State.Wake, and comes first of all.
	TimePassed EventKind = iota
	// BatchArrived announces Event.Version.
	BatchArrived
	// Hurried says that no further batch is to be expected before the announced version is exact.
	Hurried
	Paused
	Resumed
	// CrewArrived brings Event.Workers in place of any earlier crew.
	CrewArrived
	CrewLost
	// BoardRead says that somebody looks at the boards.
	BoardRead
	// ReaderWaits asks for a Snapshot, and SaverWaits for a Save.
	ReaderWaits
	SaverWaits
	// EnginesReported brings Event.Engines.
	EnginesReported
	// JobEnded brings Event.Facts. Like PreparationEnded, it may be Event.Stopped.
	JobEnded
	PreparationEnded
	EstimateEnded
)

// Event is one piece of news. Its kind says which of the other fields count.
type Event struct {
	Kind EventKind
	// At never falls from one event to the next.
	At      time.Duration
	Version uint64
	Workers int
	Engines EngineReport
	Facts   Facts
	// Stopped says that the action was cut short, by Stop or by the loss of the crew.
	Stopped bool
}

// EngineReport is what the engines have done since they were last loaded.
type EngineReport struct {
	Done int // targets
	// Repaired and Computed count tiles.
	Repaired, Computed int
	Settled            bool
}

// Facts describe the work as a job has left it.
type Facts struct {
	// Version is that of the driver's graph.
	Version uint64
	Graph   Graph

	// Finished counts the targets of Version that are done, apart from those that running engines have.
	// Held counts those among them whose sums are still with the searchers.
	Finished, Held int
	// Complete says that all are finished.
	Complete bool
	// Contested says that some vertex that is not exact may still be among the leaders.
	Contested bool

	// Batch is what remains to be done for the sums of an earlier version.
	Batch Batch

	// Shipped says that the crew's searchers have the graph.
	Shipped bool
	// Shortcuts is how many a sweep reads for each vertex, or 0 if the searchers do not sweep.
	Shortcuts float64
	// Unsweepable says that an order has been tried on this graph in vain.
	Unsweepable bool

	Plan Plan
}

// Graph is what prices depend on.
type Graph struct {
	Vertices, IDs, Edges int
	// Shallow says that shortest paths have few edges.
	Directed, Shallow bool
	// LaneBits is the width of a search's lanes, which is 1 for floods.
	LaneBits int
}

// Batch describes the sums of an earlier version, and the net change since. Its zero value says that there are none.
type Batch struct {
	Open bool
	// Finished and Complete are as in Facts, for the earlier version.
	Finished int
	Complete bool
	// Edges have changed, of which Examined have been added to the cover.
	Edges, Examined int
	// Sources and Targets are the sizes of the cover so far, and Pairs is how many distances its edges may have changed.
	Sources, Targets int
	Pairs            float64
}

// Plan describes the partition for the engines. Its zero value says that there is none.
type Plan struct {
	Made bool
	// Loaded says that the workers have their parts, and Keeps that they keep finished tiles.
	Loaded, Keeps bool
	// Bytes is the memory that each worker's engine holds on to while it is idle.
	Bytes int64
}
