package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"
)

const (
	headBytes    = 256 << 10 // how much of a file decides its format
	maxLineBytes = 64 << 20  // room for a METIS hub with millions of neighbours
)

// input yields the lines of a file, decompressed and decoded.
type input struct {
	name string
	line int   // the number of the line last returned
	err  error // why the lines stopped early, if they did

	head  []byte // the file's first complete lines
	whole bool   // head is the entire file

	source  io.Reader // nil once drained
	buffer  []byte
	pending []byte // the unread part of buffer
}

func newInput(r io.Reader, name string) (*input, error) {
	in := &input{name: name, buffer: make([]byte, headBytes)}
	source, err := decode(r)
	if err != nil {
		return nil, in.errorAt(0, "%s", describe(err))
	}
	in.source = source
	if in.fill(); in.err != nil {
		return nil, in.err
	}
	in.head, in.whole = in.pending, in.source == nil
	if end := bytes.LastIndexAny(in.head, "\r\n"); !in.whole && end >= 0 {
		in.head = in.head[:end+1]
	}
	in.head = bytes.Clone(in.head)
	return in, nil
}

// decode undoes gzip and whatever encoding a byte-order mark declares.
func decode(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, 64<<10)
	mark, err := buffered.Peek(3)
	if bytes.HasPrefix(mark, []byte("\x1f\x8b")) {
		unzipped, zipErr := gzip.NewReader(buffered)
		if zipErr != nil {
			return nil, zipErr
		}
		buffered = bufio.NewReader(unzipped)
		mark, err = buffered.Peek(3)
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case bytes.HasPrefix(mark, []byte("\xef\xbb\xbf")):
		_, err = buffered.Discard(3)
		return buffered, err
	case bytes.HasPrefix(mark, []byte("\xff\xfe")), bytes.HasPrefix(mark, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Reader(buffered), nil
	}
	return buffered, nil
}

// preview returns an input over the head, to look ahead without consuming.
func (in *input) preview() *input {
	return &input{name: in.name, head: in.head, whole: in.whole, pending: in.head}
}

// fill reads until the buffer is full, doubling it if one line already fills it.
func (in *input) fill() {
	if len(in.pending) == len(in.buffer) {
		if len(in.buffer) >= maxLineBytes {
			in.stop(in.errorAt(in.line+1, "the line is longer than the limit of %d MiB", maxLineBytes>>20))
			return
		}
		in.buffer = make([]byte, 2*len(in.buffer))
	}
	size := copy(in.buffer, in.pending)
	// Not io.ReadFull: its error for a short file is gzip's for a cut one.
	for size < len(in.buffer) && in.source != nil {
		n, err := in.source.Read(in.buffer[size:])
		size += n
		if errors.Is(err, io.EOF) {
			in.source = nil
		} else if err != nil {
			in.stop(in.errorAt(0, "%s", describe(err)))
			return
		}
	}
	in.pending = in.buffer[:size]
}

func (in *input) stop(err error) { in.err, in.source, in.pending = err, nil, nil }

// next returns the next line without its LF, CRLF or CR. The line is valid
// until the next call.
func (in *input) next() ([]byte, bool) {
	for {
		text := in.pending
		end := 0
		for end < len(text) && text[end] != '\n' && text[end] != '\r' {
			end++
		}
		if end+1 >= len(text) && in.source != nil { // an LF may follow a CR
			in.fill()
			continue
		}
		if len(text) == 0 {
			return nil, false
		}
		after := min(end+1, len(text))
		if after < len(text) && text[end] == '\r' && text[after] == '\n' {
			after++
		}
		in.pending = text[after:]
		in.line++
		return text[:end], true
	}
}

// errorf blames the line last returned.
func (in *input) errorf(format string, args ...any) error {
	return in.errorAt(in.line, format, args...)
}

func (in *input) errorAt(line int, format string, args ...any) error {
	return &Error{File: in.name, Line: line, Cause: fmt.Sprintf(format, args...)}
}
