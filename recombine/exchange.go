package recombine

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sync"

	"github.com/tidegraph/tidegraph/dvr"
)

// A message is a series of sections, each a tag, a length in bytes, and a body. The tag
// is a place in Engine.flight and the body is rows of that tile, except for the verdict,
// which ends a worker's last message of the round.
const (
	// messageBytes bounds a message. It is small enough to stay in cache on its way.
	// Suite closeness measures its effect with --groups 1.
	messageBytes = 128 << 10
	headerBytes  = 8
	verdictTag   = 1<<32 - 1
)

var errMalformed = errors.New("malformed message")

// post is an engine's means of reaching the others.
type post struct {
	links     []Link // by worker
	first     int    // the group's first worker; steps count from there
	steps     []step
	out, in   []byte
	bytesSent []int64
	gate      *gate
}

// gate holds the exchange of each tile in flight back until this worker has advanced it.
type gate struct {
	mu       sync.Mutex
	opened   sync.Cond
	advanced []bool
	ready    int // so many of the first tiles have been advanced
}

func (g *gate) reset(tiles int) {
	g.opened.L, g.advanced, g.ready = &g.mu, make([]bool, tiles), 0
}

func (g *gate) open(place int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for g.advanced[place] = true; g.ready < len(g.advanced) && g.advanced[g.ready]; {
		g.ready++
	}
	g.opened.Broadcast()
}

// await returns once the given number of first tiles have been advanced.
func (g *gate) await(tiles int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for g.ready < tiles {
		g.opened.Wait()
	}
}

func newPost(setup Setup, links []Link) post {
	return post{
		links: links, first: setup.Group, steps: setup.Schedule.steps(setup.Worker-setup.Group, len(setup.Subgraph.Exports)),
		gate: new(gate), out: make([]byte, 0, messageBytes), in: make([]byte, messageBytes), bytesSent: make([]int64, len(links)),
	}
}

// verdict is what one worker found in a round, and after merging what all found.
type verdict struct {
	round, received uint64
	tiles           []tileVerdict // by place in Engine.flight
}

type tileVerdict struct {
	work      dvr.Work
	busy      bool // rows were sent, or work is left
	overflows bool
}

const (
	busyBit = 1 << iota
	overflowsBit
	flagBits = iota
)

func (v *verdict) encode() []byte {
	section := appendHeader(make([]byte, 0, headerBytes+8*(2+len(v.tiles))), verdictTag, 8*(2+len(v.tiles)))
	section = binary.LittleEndian.AppendUint64(section, v.round)
	section = binary.LittleEndian.AppendUint64(section, v.received)
	for _, tile := range v.tiles {
		word := uint64(tile.work) << flagBits
		if tile.busy {
			word |= busyBit
		}
		if tile.overflows {
			word |= overflowsBit
		}
		section = binary.LittleEndian.AppendUint64(section, word)
	}
	return section
}

func (v *verdict) merge(body []byte) error {
	if len(body) != 8*(2+len(v.tiles)) || binary.LittleEndian.Uint64(body) != v.round {
		return errors.New("it is in another round")
	}
	v.received = min(v.received, binary.LittleEndian.Uint64(body[8:]))
	for i := range v.tiles {
		word, tile := binary.LittleEndian.Uint64(body[8*(2+i):]), &v.tiles[i]
		tile.work += dvr.Work(word >> flagBits)
		tile.busy = tile.busy || word&busyBit != 0
		tile.overflows = tile.overflows || word&overflowsBit != 0
	}
	return nil
}

func appendHeader(buf []byte, tag uint32, length int) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(buf, tag), uint32(length))
}

// exchange swaps rows and verdicts with every other worker, while later tiles are still
// being advanced. Sending reads only own rows
// and receiving writes only ghosts, so the two run side by side, and no link needs a buffer.
// A failed receive does not wait for the send, which ends when the caller closes the links.
func (e *Engine) exchange(v *verdict) error {
	own := sync.OnceValue(func() []byte {
		e.post.gate.await(len(e.flight))
		return v.encode()
	})
	heard, sent := verdict{round: v.round, received: v.received, tiles: make([]tileVerdict, len(v.tiles))}, make(chan error, 1)
	for _, step := range e.post.steps {
		go func() { sent <- e.send(step.to, own) }()
		if err := e.receive(step.from, &heard); err != nil {
			return fmt.Errorf("from worker %d: %w", e.post.first+step.from, err)
		}
		if err := <-sent; err != nil {
			return fmt.Errorf("to worker %d: %w", e.post.first+step.to, err)
		}
	}
	e.post.gate.await(len(e.flight))
	for _, id := range e.flight {
		e.table.Sent(id)
	}
	return v.merge(heard.encode()[headerBytes:])
}

func (e *Engine) send(to int, ownVerdict func() []byte) error {
	if to == nobody {
		return nil
	}
	msg := e.post.out
	flush := func() error {
		e.post.bytesSent[e.post.first+to] += int64(len(msg))
		err := e.post.links[e.post.first+to].Send(msg)
		msg = e.post.out
		return err
	}
	for place, id := range e.flight {
		e.post.gate.await(place + 1)
		for next := 0; next >= 0; {
			if start := len(msg); start+headerBytes < cap(msg) {
				msg, next = e.table.AppendRows(msg[:start+headerBytes], id, to, next)
				if length := len(msg) - start - headerBytes; length > 0 {
					appendHeader(msg[:start], uint32(place), length)
				} else {
					msg = msg[:start]
				}
			}
			if next >= 0 {
				if err := flush(); err != nil {
					return err
				}
			}
		}
	}
	verdict := ownVerdict()
	if len(msg) > 0 && len(msg)+len(verdict) > cap(msg) {
		if err := flush(); err != nil {
			return err
		}
	}
	msg = append(msg, verdict...)
	return flush()
}

func (e *Engine) receive(from int, v *verdict) error {
	if from == nobody {
		return nil
	}
	for {
		msg, err := e.post.links[e.post.first+from].Recv(e.post.in)
		if err != nil {
			return err
		}
		if last, err := e.read(msg, v); last || err != nil {
			return err
		}
	}
}

// read takes in one message, and reports whether it is its sender's last of the round.
func (e *Engine) read(msg []byte, v *verdict) (last bool, err error) {
	for len(msg) >= headerBytes {
		tag, length := binary.LittleEndian.Uint32(msg), uint64(binary.LittleEndian.Uint32(msg[4:]))
		if msg = msg[headerBytes:]; length > uint64(len(msg)) {
			return false, errMalformed
		}
		if tag == verdictTag {
			return true, v.merge(msg)
		}
		if uint64(tag) >= uint64(len(e.flight)) {
			return false, errMalformed
		}
		e.post.gate.await(int(tag) + 1)
		id := e.flight[tag]
		if err := e.table.Receive(id, msg[:length], e.tiles[id].phase == trimming); err != nil {
			return false, err
		}
		msg = msg[length:]
	}
	if len(msg) > 0 {
		return false, errMalformed
	}
	return false, nil
}
