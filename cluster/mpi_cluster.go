//go:build mpi

package cluster

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// HasMPI says whether this build has MPI.
const HasMPI = true

const (
	controlTag = iota
	beatTag    // between a worker and the coordinator: the sender is alive
	goodbyeTag // from the coordinator: the job is over
	meshTag
	peerBeatTag // between workers

	// recordBytes holds a rank's protocol version, pid and host.
	recordBytes = 8 + 256
)

// mpiChunk is the most that one MPI message carries, since MPI counts in 32 bits.
// A chunk of exactly this size says that more follows.
var mpiChunk = 64 << 20

// InitMPI joins the MPI job, in a build with the tag mpi. Rank 0 gets a Cluster of all
// other ranks, and each of those a Node. Closing either ends the process's part in the job.
func InitMPI() (Cluster, Node, error) {
	mismatch := fmt.Errorf("%w: this build has %s; start it with that MPI's own mpirun, or run `make mpi` with the launcher's mpicc", ErrOtherMPI, MPILibrary())
	// Open MPI would not return from trying, but end the process.
	if UnderMPI() && isOpenMPI() && os.Getenv("PMIX_RANK")+os.Getenv("OMPI_COMM_WORLD_SIZE") == "" {
		return nil, nil, mismatch
	}
	w, err := initWorld()
	if err != nil {
		return nil, nil, err
	}
	if w.size < promisedRanks() {
		w.end(false)
		return nil, nil, mismatch
	}
	host, _ := os.Hostname()
	own := make([]byte, recordBytes)
	binary.LittleEndian.PutUint32(own, protocolVersion)
	binary.LittleEndian.PutUint32(own[4:], uint32(os.Getpid()))
	copy(own[8:], host)
	records, err := w.gather(own)
	if err != nil {
		return nil, nil, err
	}
	if w.rank > 0 {
		// MPI notices a dead rank by itself, but not one that hangs.
		go func() {
			for w.signal(0, beatTag) == nil {
				time.Sleep(beatInterval)
			}
		}()
		return nil, &mpiNode{world: w}, nil
	}
	c := &mpiCluster{world: w}
	for rank := 1; rank < w.size; rank++ {
		record := records[rank*recordBytes:][:recordBytes]
		if v := binary.LittleEndian.Uint32(record); v != protocolVersion {
			return nil, nil, fmt.Errorf("rank %d speaks protocol version %d and rank 0 version %d; use the same build for all", rank, v, protocolVersion)
		}
		link := &rankLink{mpiLink: mpiLink{w, rank, controlTag}, inbox: make(chan []byte, 16), failed: make(chan struct{}), heard: time.Now()}
		link.open, link.shut = context.WithCancel(context.Background())
		c.links = append(c.links, link)
		c.members = append(c.members, Member{
			Conn: link, Addr: strconv.Itoa(rank), PID: int(binary.LittleEndian.Uint32(record[4:])), Host: string(bytes.TrimRight(record[8:], "\x00")),
		})
	}
	go c.sort()
	go c.beat()
	return c, nil, nil
}

// controlIdle lets a wait for a control message begin with short sleeps, since spinning would take a core from the rounds.
const controlIdle = 16 * time.Millisecond

// mpiLink is a Conn to one rank. It ends only with the job.
type mpiLink struct {
	world     *world
	rank, tag int
}

func (l mpiLink) Send(msg []byte) error {
	for {
		n := min(len(msg), mpiChunk)
		if err := l.world.send(msg[:n], l.rank, l.tag); err != nil || n < mpiChunk {
			return err
		}
		msg = msg[n:]
	}
}

func (l mpiLink) Recv(buf []byte) ([]byte, error) {
	for msg := buf[:0]; ; {
		e, err := l.next()
		if err == nil {
			msg, err = appendChunk(l.world, msg, e)
		}
		switch {
		case err != nil:
			return nil, err
		case e.tag == goodbyeTag:
			return nil, io.EOF
		case e.length < mpiChunk && e.tag != beatTag:
			return msg, nil
		}
	}
}

// coordinatorTurns is for how many beat intervals a worker goes without word from the coordinator. They are
// counted one by one, so that a job which was suspended does not take that for silence.
const coordinatorTurns = 30

// next waits for a message. It aborts the job if the coordinator is gone, since srun does not always end the other ranks then.
func (l mpiLink) next() (envelope, error) {
	if l.rank != 0 {
		return l.world.probe(l.rank, l.tag, 0, 0)
	}
	for turn := range time.Duration(coordinatorTurns) {
		if e, err := l.world.probe(0, anyMatch, controlIdle+turn*beatInterval, beatInterval); !errors.Is(err, errNothing) {
			return e, err
		}
	}
	fmt.Fprintf(os.Stderr, "rank %d has lost the coordinator: %v\n", l.world.rank, errSilent)
	l.world.end(true)
	return envelope{}, errSilent
}

func (mpiLink) Close() error { return nil }

func appendChunk(w *world, msg []byte, e envelope) ([]byte, error) {
	if e.length > mpiChunk || len(msg)+e.length > MaxMessage {
		return nil, errTooLong
	}
	start := len(msg)
	msg = slices.Grow(msg, e.length)[:start+e.length]
	return msg, w.recv(msg[start:], e)
}

type mpiNode struct {
	world  *world
	meshed bool
}

func (n *mpiNode) Coordinator() Conn { return mpiLink{n.world, 0, controlTag} }

func (n *mpiNode) Mesh(_ context.Context, _ uint64, self int, addrs []string) ([]Conn, error) {
	if n.meshed {
		return nil, errors.New("mesh: the ranks of an MPI job cannot change")
	}
	n.meshed = true
	conns, peers := make([]Conn, len(addrs)), []int(nil)
	for peer, addr := range addrs {
		rank, err := strconv.Atoi(addr)
		if err != nil || rank < 1 || rank >= n.world.size {
			return nil, &MeshError{peer, addr, errors.New("there is no such rank")}
		}
		if peer != self {
			conns[peer], peers = mpiLink{n.world, rank, meshTag}, append(peers, rank)
		}
	}
	go n.watch(peers)
	return conns, nil
}

// watch aborts the job if the network fails between this rank and a peer, which
// MPI would wait out for a quarter of an hour. It leaves rank 0 time to speak first.
func (n *mpiNode) watch(peers []int) {
	const silentTurns = 4
	missed := map[int]int{}
	for len(peers) > 0 {
		for _, rank := range peers {
			if n.world.signal(rank, peerBeatTag) != nil {
				return
			}
			if missed[rank]++; missed[rank] > silentTurns {
				fmt.Fprintf(os.Stderr, "rank %d has lost rank %d: the network between them has failed\n", n.world.rank, rank)
				n.world.end(true)
			}
		}
		time.Sleep(3 * beatInterval)
		for {
			e, err := n.world.probe(anyMatch, peerBeatTag, 0, 100*time.Microsecond)
			if err != nil || n.world.recv(nil, e) != nil {
				break
			}
			missed[e.rank] = 0
		}
	}
}

func (n *mpiNode) Close() error {
	n.world.end(false)
	return nil
}

type mpiCluster struct {
	world   *world
	members []Member
	links   []*rankLink
	closing sync.Once
	broken  atomic.Bool // a rank cannot take part in ending the job
}

// rankLink is the coordinator's link to a worker. One goroutine polls for all of them.
type rankLink struct {
	mpiLink
	inbox   chan []byte
	partial []byte
	heard   time.Time
	failed  chan struct{}
	cause   error // set before failed is closed
	open    context.Context
	shut    context.CancelFunc
}

func (l *rankLink) Recv([]byte) ([]byte, error) {
	select {
	case msg := <-l.inbox:
		return msg, nil
	case <-l.failed:
		return nil, l.cause
	case <-l.open.Done():
		return nil, net.ErrClosed
	}
}

// Send does not wait for a rank that is lost.
func (l *rankLink) Send(msg []byte) error {
	sent := make(chan error, 1)
	go func(msg []byte) { sent <- l.mpiLink.Send(msg) }(bytes.Clone(msg))
	select {
	case err := <-sent:
		return err
	case <-l.failed:
		return l.cause
	}
}

// Close stops receiving. The rank lives until the cluster is closed.
func (l *rankLink) Close() error {
	l.shut()
	return nil
}

// beat keeps idle workers from giving the coordinator up, until the job ends.
func (c *mpiCluster) beat() {
	for range time.Tick(coordinatorTurns / 6 * beatInterval) {
		for _, link := range c.links {
			if c.world.signal(link.rank, beatTag) != nil {
				return
			}
		}
	}
}

// sort hands the messages that come to their links, until the job ends or a rank falls silent.
func (c *mpiCluster) sort() {
	var err error
	for busy, checked := time.Now(), time.Now(); err == nil; {
		var e envelope
		e, err = c.world.probe(anyMatch, anyMatch, controlIdle+time.Since(busy), beatInterval/4)
		if err == nil {
			if err = c.deliver(e); e.tag != beatTag {
				busy = time.Now()
			}
		} else if errors.Is(err, errNothing) {
			err = nil
		}
		if since := time.Since(checked); err == nil && since > beatInterval/2 {
			// After a pause of its own, this rank has yet to read the beats that came meanwhile.
			err, checked = c.findSilent(since > 2*beatInterval), time.Now()
		}
	}
	c.broken.Store(!errors.Is(err, net.ErrClosed))
	for _, link := range c.links {
		link.cause = err
		close(link.failed)
	}
}

func (c *mpiCluster) deliver(e envelope) (err error) {
	link := c.links[e.rank-1]
	link.heard = time.Now()
	if link.partial, err = appendChunk(c.world, link.partial, e); err != nil || e.tag == beatTag || e.length == mpiChunk {
		return err
	}
	select {
	case link.inbox <- link.partial:
	case <-link.open.Done():
	}
	link.partial = nil
	return nil
}

func (c *mpiCluster) findSilent(forgive bool) error {
	for i, link := range c.links {
		if forgive {
			link.heard = time.Now()
		} else if time.Since(link.heard) > beatSilence {
			return fmt.Errorf("rank %d on %s (pid %d): %w", link.rank, c.members[i].Host, c.members[i].PID, errSilent)
		}
	}
	return nil
}

func (c *mpiCluster) Members() []Member { return slices.Clone(c.members) }

// Close aborts the job if a rank is lost, and then does not return.
func (c *mpiCluster) Close() error {
	c.closing.Do(func() {
		for _, link := range c.links {
			if link.shut(); !c.broken.Load() && c.world.send(nil, link.rank, goodbyeTag) != nil {
				c.broken.Store(true)
			}
		}
		c.world.end(c.broken.Load())
	})
	return nil
}
