package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
)

const (
	headBytes    = 256 << 10 // how much of a file decides its format
	maxLineBytes = 64 << 20  // room for a METIS hub with millions of neighbours
)

// input yields the lines of a file, decompressed and decoded.
type input struct {
	name string
	line int   // the number of the line last returned
	err  error // why the lines stopped early, if they did; it outranks any error that a reader then finds

	head  []byte // the file's first complete lines
	whole bool   // head is the entire file

	legacy  legacy
	source  io.Reader // nil once drained
	buffer  []byte
	pending []byte   // the unread part of buffer
	fields  [][]byte // room for those of one line
	sampled *sample

	// These serve an input that is made of parts, and are otherwise nil.
	locate    func(line int) (part string, lineInPart int)
	following []part // the Parquet files after this one
	release   func() // closes the part that is open
}

func newInput(r io.Reader, name, encoding string) (*input, error) {
	in := &input{name: name}
	source, err := decode(r, encoding, &in.legacy)
	if err != nil {
		return nil, in.errorAt(0, "%s", describe(err))
	}
	if err := in.start(source); err != nil {
		return nil, err
	}
	return in, nil
}

// start reads the head from a source that needs no decoding.
func (in *input) start(source io.Reader) error {
	in.source, in.buffer = source, make([]byte, headBytes)
	if in.fill(); in.err != nil {
		return in.err
	}
	in.head, in.whole = in.pending, in.source == nil
	if end := bytes.LastIndexAny(in.head, "\r\n"); !in.whole && end >= 0 {
		in.head = in.head[:end+1]
	}
	in.head = bytes.Clone(in.head)
	return nil
}

// preview returns an input over the head, to look ahead without consuming.
func (in *input) preview() *input {
	return &input{name: in.name, head: in.head, whole: in.whole, pending: in.head, locate: in.locate}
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
		} else if _, located := errors.AsType[*Error](err); located {
			in.stop(err)
			return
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

// Read gives the rest of the input, for formats that have no lines.
func (in *input) Read(p []byte) (int, error) {
	if len(in.pending) == 0 {
		in.fill()
	}
	n := copy(p, in.pending)
	if in.pending = in.pending[n:]; n == 0 {
		return 0, io.EOF // in.err has any other cause
	}
	return n, nil
}

// longestQuoted bounds a quoted text that spans lines.
const longestQuoted = 1 << 20

var openField = regexp.MustCompile(`(^|[,;\t]) *"([^"]|"")*$`)

// wholeRow adds to a line the lines that a quoted field of it goes on in, as in a spreadsheet's notes.
func (in *input) wholeRow(line []byte) []byte {
	quotes := bytes.Count(line, []byte(`"`))
	if quotes%2 == 0 || isComment(line) || !openField.Match(line) {
		return line
	}
	for line = bytes.Clone(line); quotes%2 == 1 && len(line) < longestQuoted; {
		more, ok := in.next()
		if !ok {
			break
		}
		line, quotes = append(append(line, ' '), more...), quotes+bytes.Count(more, []byte(`"`))
	}
	return line
}

// split returns the fields of a line, which are valid until the next call. A line that does not split stops the input.
func (in *input) split(line []byte, separator byte) [][]byte {
	var err error
	in.fields, err = split(in.fields[:0], line, separator)
	if err != nil && in.err == nil {
		in.stop(in.errorf("%v", err))
	}
	return in.fields
}

// nextWords splits the next line that has any fields and is no comment at its blanks. It returns nil at the end.
func (in *input) nextWords(comment func([]byte) bool) [][]byte {
	for line, ok := in.next(); ok; line, ok = in.next() {
		line = trim(line)
		if len(line) == 0 || comment(line) {
			continue
		}
		if fields := in.split(line, blanks); len(fields) > 0 {
			return fields
		}
	}
	return nil
}

// nextRow is nextWords for a table, whose quoted fields may span lines.
func (in *input) nextRow(separator byte) [][]byte {
	for line, ok := in.next(); ok; line, ok = in.next() {
		if isComment(line) {
			continue
		}
		if fields := in.split(in.wholeRow(line), separator); len(fields) > 0 {
			return fields
		}
	}
	return nil
}

// errorf blames the line last returned.
func (in *input) errorf(format string, args ...any) error {
	return in.errorAt(in.line, format, args...)
}

func (in *input) errorAt(line int, format string, args ...any) error {
	name := in.name
	if in.locate != nil && line > 0 {
		name, line = in.locate(line)
	}
	return &Error{File: name, Line: line, Cause: fmt.Sprintf(format, args...)}
}
