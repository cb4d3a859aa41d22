package wire

import (
	"bytes"
	"fmt"
	"unsafe"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tidegraph/tidegraph/recombine"
)

// Message is what may travel on a control connection.
type Message interface{ Command | Event }

// attachFrom is the size in bytes from which a raw slice is an attachment: the message's frame has
// only its length, and its memory follows as a frame of its own. Neither end then copies it.
const attachFrom = 32 << 10

// outgoing is a message as it is encoded.
type outgoing struct {
	bytes.Buffer
	attachments [][]byte
}

// incoming is a message's first frame, and the link that its attachments come from.
type incoming struct {
	*bytes.Reader
	link   recombine.Link
	broken error // the link's fault, which is no fault of the message
}

// Send sends a message and its attachments. Only one Send may use a link at a time.
func Send[M Message](link recombine.Link, message *M) error {
	var out outgoing
	if err := msgpack.NewEncoder(&out).Encode(message); err != nil {
		return fmt.Errorf("encoding a control message: %w", err)
	}
	for _, frame := range append([][]byte{out.Bytes()}, out.attachments...) {
		if err := link.Send(frame); err != nil {
			return err
		}
	}
	return nil
}

// Recv waits for the next message.
func Recv[M Message](link recombine.Link) (*M, error) {
	frame, err := link.Recv(nil)
	if err != nil {
		return nil, err
	}
	in, message := &incoming{Reader: bytes.NewReader(frame), link: link}, new(M)
	switch err := msgpack.NewDecoder(in).Decode(message); {
	case in.broken != nil:
		return nil, in.broken
	case err != nil:
		return nil, fmt.Errorf("malformed control message: %w", err)
	}
	return message, nil
}

// trustedBytes is the most that is allocated on a peer's word alone. The link grows its buffer beyond that as the bytes arrive.
const trustedBytes = 1 << 20

// receive returns the next attachment, which must have so many bytes. T is as for registerRaw.
func receive[T any](in *incoming, length int) ([]T, error) {
	frame, err := in.link.Recv(make([]byte, 0, min(length, trustedBytes)))
	if in.broken = err; err != nil {
		return nil, err
	}
	if len(frame) != length {
		return nil, fmt.Errorf("an attachment has %d bytes in place of %d", len(frame), length)
	}
	// An allocation of this size is aligned for every type.
	var element T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(frame))), length/int(unsafe.Sizeof(element))), nil
}
