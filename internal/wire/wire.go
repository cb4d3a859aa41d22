// Package wire defines the control messages between the coordinator and its
// workers. Rows of distances never pass this way: workers send them to each other.
package wire

import (
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/recombine"
)

// Command goes from the coordinator to a worker. Exactly one of the pointers is set.
// Hosting is obeyed beside the rounds. Of the other kinds all workers get the same in the
// same order, and obey each at the same boundary between two rounds.
type Command struct {
	// ID is repeated in the one Event that answers the command. In each epoch it starts
	// at 1 and rises in the order sent.
	ID uint64

	Mesh     *Mesh       `msgpack:",omitempty"`
	Load     *Load       `msgpack:",omitempty"`
	Batch    *Batch      `msgpack:",omitempty"`
	Pause    *Pause      `msgpack:",omitempty"`
	Cover    *search.Job `msgpack:",omitempty"` // asks for Event.Covered
	Snapshot *struct{}   `msgpack:",omitempty"` // asks for Event.Partial
	Report   *struct{}   `msgpack:",omitempty"` // asks an engine that is done for Event.Report
	Piece    *Piece      `msgpack:",omitempty"`
	Hosting  *Hosting    `msgpack:",omitempty"`
}

// Piece asks for Event.Piece. With Halt the engine then drops all its targets.
type Piece struct{ Halt bool }

// Machine is what a worker's machine has to offer.
type Machine struct {
	Cores      int
	CoreSet    string // equal for workers that are bound to the same cores
	FreeMemory int64
}

// Mesh begins an epoch: the worker drops all that it has, at once, and links up with its new peers.
type Mesh struct {
	Epoch uint64
	Self  int
	Addrs []string // by worker
}

// Load gives a worker its part, in place of any that it has. It then runs rounds
// until closeness is exact.
type Load struct {
	// Setup is nil if the worker is to have no part, and only search.
	Setup   *recombine.Setup
	Threads int
	// Changing says that batches are expected.
	Changing bool
	// Yield says that queries and batches are to go ahead of closeness for the cores.
	Yield bool
}

// Batch takes a worker's part to a later version.
type Batch struct {
	Update recombine.Update
	// Assignment replaces the targets. It is nil if the tiles are to be repaired.
	Assignment *recombine.Assignment
	// Fingerprint is what the part must have afterwards.
	Fingerprint uint64
}

// Pause suspends or continues the rounds. Other commands are obeyed meanwhile.
type Pause struct{ Paused bool }

// Event goes from a worker to the coordinator.
type Event struct {
	// ID is that of the command answered, or 0 for news that nobody asked for.
	ID uint64
	// Epoch is that of the last Mesh.
	Epoch uint64

	Machine Machine             `msgpack:",omitempty"` // answers Mesh
	Piece   *recombine.Piece    `msgpack:",omitempty"`
	Status  *Status             `msgpack:",omitempty"`
	Report  *recombine.Report   `msgpack:",omitempty"`
	Partial *recombine.Snapshot `msgpack:",omitempty"`
	Covered *search.Result      `msgpack:",omitempty"`
	Hosted  *Hosted             `msgpack:",omitempty"`
	Failure *Failure            `msgpack:",omitempty"`
}

// Status is how far a worker has come. Each one replaces the last.
type Status struct {
	// Progress counts rounds and bytes over all the parts that the worker has had.
	Progress   recombine.Progress
	Rounds     int  // since the last Load or Batch
	Settled    bool // no round is left to run
	Paused     bool
	Totals     recombine.Totals // if Settled, and the tiles are kept
	PeakMemory int64
}

// Failure says why a worker cannot go on.
type Failure struct {
	Cause string
	// Peer is the worker whose link broke, or NoPeer if the fault is the sender's own.
	Peer int
}

// NoPeer is the Failure.Peer of a fault that involves no other worker.
const NoPeer = -1
