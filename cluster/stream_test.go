package cluster

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"testing"

	"golang.org/x/sync/errgroup"
)

func eachDriver(t *testing.T, test func(t *testing.T, a, b Conn)) {
	t.Run("memory", func(t *testing.T) {
		a, b := Pipe()
		test(t, a, b)
	})
	t.Run("socket", func(t *testing.T) {
		a, far, err := socketPair()
		must(t, err)
		b, err := fileStream(far)
		must(t, err)
		defer closeAll([]*stream{a, b})
		test(t, a, b)
	})
}

func TestMessagesArriveWhole(t *testing.T) {
	sizes := []int{0, 1, smallFrame, smallFrame + 1, 0, maxFrame - 1, maxFrame, maxFrame + 1, 2 * maxFrame, 3*maxFrame + 5, 2}
	data := make([]byte, 4*maxFrame)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	eachDriver(t, func(t *testing.T, a, b Conn) {
		var sender errgroup.Group
		sender.Go(func() (err error) {
			for i, size := range sizes {
				err = errors.Join(err, a.Send(data[i:i+size]))
			}
			return errors.Join(err, a.Close())
		})
		buf := make([]byte, 1, maxFrame+1)
		for i, size := range sizes {
			got, err := b.Recv(buf)
			must(t, err)
			if !bytes.Equal(got, data[i:i+size]) {
				t.Fatalf("a message of %d bytes changed", size)
			}
			if size > 0 && size <= cap(buf) && &got[0] != &buf[0] {
				t.Errorf("a message of %d bytes is not in the buffer", size)
			}
		}
		if _, err := b.Recv(nil); !errors.Is(err, io.EOF) {
			t.Errorf("got %v after the last message, want EOF", err)
		}
		must(t, sender.Wait())
	})
}

func TestCloseUnblocksBothEnds(t *testing.T) {
	for _, peerCloses := range []bool{false, true} {
		eachDriver(t, func(t *testing.T, a, b Conn) {
			errs := make(chan error)
			go func() { errs <- a.Send(make([]byte, 8*socketBuffer)) }()
			go func() { _, err := a.Recv(nil); errs <- err }()
			runtime.Gosched()
			if peerCloses {
				must(t, b.Close())
			} else {
				must(t, a.Close())
			}
			if sent, received := <-errs, <-errs; sent == nil || received == nil {
				t.Errorf("got %v and %v, want two errors", sent, received)
			}
		})
	}
}

type tape struct{ *bytes.Buffer }

func (tape) Close() error { return nil }

func replay(data []byte) *stream { return newStream(tape{bytes.NewBuffer(data)}) }

func frame(header uint32, payload int) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, header), make([]byte, payload)...)
}

func TestBadFramesAreRefused(t *testing.T) {
	full := frame(moreFlag|maxFrame, maxFrame)
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"oversized frame":    {frame(maxFrame+1, 0), errBadFrame},
		"short inner frame":  {frame(moreFlag, 8), errBadFrame},
		"cut header":         {[]byte{1, 0}, io.ErrUnexpectedEOF},
		"cut payload":        {frame(9, 0), io.ErrUnexpectedEOF},
		"missing last frame": {full, io.ErrUnexpectedEOF},
		"past the limit":     {bytes.Repeat(full, 3), errTooLong},
	} {
		s := replay(c.data)
		s.limit = 2 * maxFrame
		for range 2 { // the error must stick
			if _, err := s.Recv(nil); !errors.Is(err, c.want) {
				t.Errorf("%s: got %v, want %v", name, err, c.want)
			}
		}
	}
}

// Whatever the decoder accepts must encode back to the bytes it came from.
func FuzzRecv(f *testing.F) {
	f.Add(append(frame(3, 3), frame(0, 0)...))
	f.Add(frame(moreFlag|maxFrame, 10))
	f.Add(frame(1<<32-1, 0))
	f.Fuzz(func(t *testing.T, data []byte) {
		var again bytes.Buffer
		in, out := replay(data), newStream(tape{&again})
		for {
			msg, err := in.Recv(nil)
			if err != nil {
				if !bytes.HasPrefix(data, again.Bytes()) || errors.Is(err, io.EOF) != (again.Len() == len(data)) {
					t.Fatalf("decoded %x from %x, then %v", again.Bytes(), data, err)
				}
				return
			}
			must(t, out.Send(msg))
		}
	})
}
