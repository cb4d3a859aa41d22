package planner

// Kind says what an action does.
type Kind uint8

// The jobs. Each is answered by JobEnded.
const (
	Nothing Kind = iota
	// Begin restores the sums and inspects the graph.
	Begin
	// Seat forgets all that was with the last crew, and greets the one that has arrived.
	Seat

	// Search finishes Count more targets in random order. Unless it is to Hold their sums, it brings in all that are held.
	Search
	// Rank finds the vertices that may be among the leaders, and Lead makes Count of them exact.
	Rank
	Lead
	// Adopt takes over what the last preparation has made.
	Adopt
	// Load brings the engines to the graph's version, and gives them the unfinished targets.
	// It drops a plan that no longer suits the graph.
	Load
	// DropPlan frees the engines.
	DropPlan
	// Ship sends the graph to the searchers ahead of need.
	Ship
	// Collect completes the sums with those of settled engines.
	Collect
	// Conclude makes complete sums known, or with Engines the totals of settled engines.
	Conclude

	// Take applies the announced batches to the graph, and sets the sums aside as those of an earlier version.
	// With Engines it first stops the engines, and takes their finished work.
	Take
	// Examine adds Count more of the changed edges to the cover.
	Examine
	// Patch does some of the searches of the cover. After the last, the earlier sums are those of the graph's version.
	Patch
	// Forget gives up the earlier sums. With Keep, the engines' tiles are to replace them.
	Forget

	// Snapshot notes what is known, for the readers that wait and for the next Estimate. Save makes a checkpoint.
	// With Engines, both include the work of the engines.
	Snapshot
	Save
)

// The other actions.
const (
	// Order prepares sweeps on Count threads, unless they need more than MostShortcuts for each vertex. Partition makes a plan,
	// whose engines Keep their tiles or not. These are the preparations, and each is answered by PreparationEnded.
	Order Kind = Save + 1 + iota
	Partition
	// Estimate posts a board from the last Snapshot. It is answered by EstimateEnded.
	Estimate
	// Stop cuts short the preparation, and a job that is AtHome.
	Stop
)

// Action is one thing for the driver to do. Its kind says which of the other fields count.
type Action struct {
	Kind          Kind
	Count         int
	Hold          bool
	Engines       bool
	Keep          bool
	MostShortcuts float64
	// Searchers are those that any searches of the action are to use.
	Searchers Searchers
}

// Prepares reports whether the action is a preparation.
func (a *Action) Prepares() bool { return a.Kind == Order || a.Kind == Partition }
