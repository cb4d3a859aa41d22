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
// only its length, and its memory follows in frames of its own. Neither end then copies much of it.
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
	frames := [][]byte{out.Bytes()}
	for _, attachment := range out.attachments {
		start := 0
		for _, end := range pieceEnds(len(attachment)) {
			frames = append(frames, attachment[start:end])
			start = end
		}
	}
	for _, frame := range frames {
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

// No more than trustedBytes is allocated on a peer's word alone, and after that no more than
// pieceGrowth times what has arrived. The earlier pieces are copied, which is under 2% of the whole.
const trustedBytes, pieceGrowth = 1 << 20, 64

// pieceEnds returns where each frame of an attachment ends.
func pieceEnds(length int) []int {
	if length <= trustedBytes {
		return []int{length}
	}
	return append(pieceEnds(length/pieceGrowth), length)
}

// receive returns the next attachment, which must have so many bytes. T is as for registerRaw.
func receive[T any](in *incoming, length int) ([]T, error) {
	var frame []byte
	for _, end := range pieceEnds(length) {
		start := len(frame)
		frame = append(make([]byte, 0, end), frame...)
		piece, err := in.link.Recv(frame[start:])
		if err != nil {
			in.broken = err
			return nil, err
		}
		if len(piece) != end-start {
			return nil, fmt.Errorf("a piece of an attachment has %d bytes in place of %d", len(piece), end-start)
		}
		frame = append(frame, piece...) // which is there already, unless the link has a buffer of its own
	}
	// An allocation of this size is aligned for every type.
	var element T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(frame))), length/int(unsafe.Sizeof(element))), nil
}
