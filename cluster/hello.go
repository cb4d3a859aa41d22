package cluster

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"
)

// protocolVersion rises with every incompatible change to what processes say
// to each other, in this package or above it.
const protocolVersion = 3

// Every version starts its hello with the magic and the version number, so
// that a mismatch can always be named.
const (
	helloMagic = "tidegraph"
	helloLimit = 1 << 10
)

var errStranger = errors.New("the other end does not speak Tidegraph's protocol")

// hello is the first message in each direction of every link. Between a
// worker and its coordinator both fields are zero, except that the link for beats has the worker's number as from.
type hello struct {
	epoch uint64
	from  int // the sender's index in that epoch
}

func (h hello) encode() []byte {
	msg := binary.LittleEndian.AppendUint32([]byte(helloMagic), protocolVersion)
	msg = binary.LittleEndian.AppendUint64(msg, h.epoch)
	return binary.LittleEndian.AppendUint32(msg, uint32(h.from))
}

func recvHello(s *stream) (hello, error) {
	s.limit = helloLimit
	msg, err := s.Recv(nil)
	s.limit = MaxMessage
	if err != nil {
		return hello{}, err
	}
	body, ok := bytes.CutPrefix(msg, []byte(helloMagic))
	if !ok || len(body) < 4 {
		return hello{}, errStranger
	}
	if v := binary.LittleEndian.Uint32(body); v != protocolVersion {
		return hello{}, fmt.Errorf("the other end speaks protocol version %d and this one %d; use the same build for the coordinator and its workers", v, protocolVersion)
	}
	if len(body) != 4+8+4 {
		return hello{}, errStranger
	}
	return hello{epoch: binary.LittleEndian.Uint64(body[4:]), from: int(binary.LittleEndian.Uint32(body[12:]))}, nil
}

// greet sends h and checks the other end's hello.
func greet(s *stream, h hello) error {
	if err := s.Send(h.encode()); err != nil {
		return err
	}
	_, err := recvHello(s)
	return err
}

// After the hellos of a link over TCP, the coordinator sends its Ports and the worker an introduction. Then every worker gets a welcome.
type record interface{ Ports | introduction | welcome }

// introduction is what a worker says of itself.
type introduction struct {
	Addr, Host string
	PID        int
	// Ticket tells a launcher which of its workers this is; 0 for one that no launcher waits for.
	Ticket int
}

// welcome is the coordinator's answer to a worker that joins.
type welcome struct {
	Number  int    // the worker's own, from 1; never given twice
	Gossip  string // the coordinator's gossip address; empty if there is none
	Key     []byte
	Workers int
}

func sendRecord[R record](link Conn, r R) error {
	msg, err := msgpack.Marshal(r)
	if err != nil {
		return err
	}
	return link.Send(msg)
}

func recvRecord[R record](link *stream) (r R, err error) {
	link.limit = helloLimit
	msg, err := link.Recv(nil)
	if link.limit = MaxMessage; err != nil {
		return r, err
	}
	err = msgpack.Unmarshal(msg, &r)
	return r, err
}
