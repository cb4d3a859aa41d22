package cluster

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
)

// A message is a run of frames. A frame is a little-endian uint32 header and
// a payload. The header holds the payload's length, with moreFlag set on all
// frames but the last, and those frames are full.
const (
	headerSize = 4
	moreFlag   = 1 << 31
	maxFrame   = 1 << 20

	// growth is the factor by which the buffer of a long message grows. Each step copies it into new memory.
	growth = 4

	// smallFrame is the size up to which a copy through a buffer is cheaper
	// than a gathered write or a second read.
	smallFrame = 4 << 10
)

var (
	errBadFrame = errors.New("malformed frame")
	errTooLong  = errors.New("message too long")
)

// stream is a Conn over a byte stream. Large payloads move straight between
// the caller's memory and the stream, on the caller's goroutine.
type stream struct {
	raw io.ReadWriteCloser

	in      *bufio.Reader
	limit   int   // the longest message accepted
	recvErr error // sticky: after a failure the frame boundary is lost

	out     [headerSize + smallFrame]byte
	pieces  [2][]byte   // backs gather
	gather  net.Buffers // a field, so that Send does not allocate
	sendErr error       // sticky, like recvErr

	closing sync.Once
	onClose func() // optional; set before the stream is shared
}

func newStream(raw io.ReadWriteCloser) *stream {
	return &stream{raw: raw, in: bufio.NewReaderSize(raw, headerSize+smallFrame), limit: MaxMessage}
}

func (s *stream) Send(msg []byte) error {
	if len(msg) > MaxMessage {
		return fmt.Errorf("%w: %d bytes, and the limit is %d", errTooLong, len(msg), MaxMessage)
	}
	for s.sendErr == nil {
		n := min(len(msg), maxFrame)
		s.sendErr = s.writeFrame(msg[:n], n < len(msg))
		if msg = msg[n:]; len(msg) == 0 {
			break
		}
	}
	return s.sendErr
}

func (s *stream) writeFrame(payload []byte, more bool) error {
	header := uint32(len(payload))
	if more {
		header |= moreFlag
	}
	binary.LittleEndian.PutUint32(s.out[:], header)
	if len(payload) <= smallFrame {
		n := copy(s.out[headerSize:], payload)
		_, err := s.raw.Write(s.out[:headerSize+n])
		return err
	}
	s.pieces = [2][]byte{s.out[:headerSize], payload}
	s.gather = s.pieces[:]
	_, err := s.gather.WriteTo(s.raw)
	s.pieces[1] = nil
	return err
}

func (s *stream) Recv(buf []byte) ([]byte, error) {
	msg := buf[:0]
	for more := true; more && s.recvErr == nil; {
		msg, more, s.recvErr = s.appendFrame(msg)
	}
	if s.recvErr != nil {
		return nil, s.recvErr
	}
	return msg, nil
}

// appendFrame reads one frame onto msg. It allocates at most one frame, or
// growth times what has arrived, ahead of the bytes themselves.
func (s *stream) appendFrame(msg []byte) (_ []byte, more bool, _ error) {
	head, err := s.in.Peek(headerSize)
	if err != nil {
		if len(head) > 0 || len(msg) > 0 {
			err = cutShort(err)
		}
		return nil, false, err
	}
	header := binary.LittleEndian.Uint32(head)
	_, _ = s.in.Discard(headerSize) // cannot fail after Peek
	size, more := int(header&^moreFlag), header&moreFlag != 0
	if size > maxFrame || more && size != maxFrame {
		return nil, false, fmt.Errorf("%w: header %#08x", errBadFrame, header)
	}
	start, end := len(msg), len(msg)+size
	if end > s.limit {
		return nil, false, fmt.Errorf("%w: the limit is %d bytes", errTooLong, s.limit)
	}
	if end > cap(msg) {
		msg = append(make([]byte, 0, max(end, growth*start)), msg...)
	}
	if _, err := io.ReadFull(s.in, msg[start:end]); err != nil {
		return nil, false, cutShort(err)
	}
	return msg[:end], more, nil
}

// cutShort keeps an end of input inside a message from passing for a clean one.
func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (s *stream) Close() error {
	var err error
	s.closing.Do(func() {
		err = s.raw.Close()
		if s.onClose != nil {
			s.onClose()
		}
	})
	return err
}
