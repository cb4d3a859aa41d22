package recombine

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/tidegraph/tidegraph/dvr"
)

// A message is a series of sections, each a tag, a length in bytes, and a body. The tag
// is a place in Engine.flight and the body is rows of that tile, except for the verdict,
// which ends a worker's last message of the round.
const (
	// messageBytes bounds a message. It is small enough to stay in cache on its way.
	messageBytes = 128 << 10
	headerBytes  = 8
	verdictTag   = 1<<32 - 1
)

var errMalformed = errors.New("malformed message")

// post is an engine's means of reaching the others.
type post struct {
	links     []Link
	steps     []step
	out, in   []byte
	bytesSent []int64
}

func newPost(setup Setup, links []Link) post {
	return post{
		links: links, steps: setup.Schedule.steps(setup.Worker, len(links)),
		out: make([]byte, 0, messageBytes), in: make([]byte, messageBytes), bytesSent: make([]int64, len(links)),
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

// exchange swaps rows and verdicts with every other worker. Sending reads only own rows
// and receiving writes only ghosts, so the two run side by side, and no link needs a buffer.
// A failed receive does not wait for the send, which ends when the caller closes the links.
func (e *Engine) exchange(v *verdict) error {
	own, sent := v.encode(), make(chan error, 1)
	for _, step := range e.post.steps {
		go func() { sent <- e.send(step.to, own) }()
		if err := e.receive(step.from, v); err != nil {
			return fmt.Errorf("from worker %d: %w", step.from, err)
		}
		if err := <-sent; err != nil {
			return fmt.Errorf("to worker %d: %w", step.to, err)
		}
	}
	for _, id := range e.flight {
		e.table.Sent(id)
	}
	return nil
}

func (e *Engine) send(to int, verdict []byte) error {
	if to == nobody {
		return nil
	}
	msg := e.post.out
	flush := func() error {
		e.post.bytesSent[to] += int64(len(msg))
		err := e.post.links[to].Send(msg)
		msg = e.post.out
		return err
	}
	for place, id := range e.flight {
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
		msg, err := e.post.links[from].Recv(e.post.in)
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
