// Package cluster starts workers and carries messages between them. It knows
// nothing of what the messages mean.
//
// A coordinator holds a [Cluster], with one [Conn] to each worker. A worker
// holds a [Node], from which it gets a Conn to the coordinator and, through
// [Node.Mesh], one to each peer. [LaunchLocal], [LaunchSSH] and [LaunchSlurm] start
// workers that call [Join]; [Listen] waits for those that call [JoinAddr]; [InitMPI] and
// [JoinStep] give the ranks of an MPI job and the tasks of a Slurm job step their sides;
// and [NewMemory] gives both inside one process, for tests.
package cluster

import (
	"context"
	"fmt"
	"slices"
)

// MaxMessage is the length in bytes of the longest message a Conn carries.
const MaxMessage = 64 << 30

// Conn is an ordered, reliable link that carries whole messages. One Send and
// one Recv may run at once, and Close at any time. A closed or dead peer gives
// an error; messages that it sent before are still delivered.
type Conn interface {
	// Send writes msg, which may be empty, and does not keep it. It blocks
	// while the link's buffer is full, so two ends that both send much must
	// also receive meanwhile.
	Send(msg []byte) error
	// Recv returns the next message, in buf if it fits buf's capacity. The
	// error matches io.EOF if the peer closed between two messages.
	Recv(buf []byte) ([]byte, error)
	// Close ends the link and unblocks Send and Recv. It may be repeated.
	Close() error
}

// Member is the coordinator's view of one worker.
type Member struct {
	Conn Conn   // the link to the worker
	Addr string // where peers reach it; see [Node.Mesh]
	Host string // the name of its machine
	PID  int    // its process id on that machine
}

// Cluster is the coordinator's side of a set of workers.
type Cluster interface {
	// Members lists the workers, always in the same order.
	Members() []Member
	// Close ends and reaps all workers. It may be repeated.
	Close() error
}

// Node is one worker's side of a cluster.
type Node interface {
	// Coordinator returns the link to the coordinator.
	Coordinator() Conn
	// Mesh connects this worker, addrs[self], to the others in addrs, each
	// of which must call Mesh with the same epoch and addrs. It returns one
	// Conn for each peer and nil at self, or an error if a peer is dead, has
	// given up or has moved on to a later epoch. ctx bounds only the call.
	//
	// Each call needs a higher epoch than the last, and may name other peers.
	// Peers that arrive early for a later epoch wait. The links of earlier
	// epochs stay open until the caller closes them.
	Mesh(ctx context.Context, epoch uint64, self int, addrs []string) ([]Conn, error)
	// Close closes all of the node's links. It may be repeated.
	Close() error
}

// Elastic is a Cluster whose members can change. All are, except under MPI.
// The Conn of a member that dies, hangs or is cut off fails within ten seconds.
type Elastic interface {
	Cluster
	// Joins yields workers that came after Members: replacements and late joiners. Each is new, and has no state.
	Joins() <-chan Member
	// Evict cuts a member off for good, and ends its process where the launcher can.
	// With replace, a launcher then tries to start another in its place.
	Evict(m Member, replace bool)
}

// roster is the part of an Elastic cluster that does not depend on how its workers are started.
type roster struct {
	members []Member
	joins   chan Member
	open    context.Context // ends when the cluster is closed
	shut    context.CancelFunc
}

func newRoster() roster {
	open, shut := context.WithCancel(context.Background())
	return roster{joins: make(chan Member), open: open, shut: shut}
}

func (r *roster) Members() []Member    { return slices.Clone(r.members) }
func (r *roster) Joins() <-chan Member { return r.joins }

// offer waits until the member is taken from Joins, or the cluster is closed.
func (r *roster) offer(member Member) {
	select {
	case r.joins <- member:
	case <-r.open.Done():
	}
}

// MeshError says which peer [Node.Mesh] could not reach.
type MeshError struct {
	Peer int
	Addr string
	Err  error
}

func (e *MeshError) Error() string {
	return fmt.Sprintf("mesh: cannot connect to worker %d at %s: %v", e.Peer, e.Addr, e.Err)
}

func (e *MeshError) Unwrap() error { return e.Err }
