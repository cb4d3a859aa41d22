package format

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/tidegraph/tidegraph/graph"
)

// The limits of a change stream.
const (
	maxChangeLineBytes = 1 << 20
	maxBatchChanges    = 1 << 24
	maxBatchNameBytes  = 1 << 30
)

// ChangeOptions say how to read a change stream.
type ChangeOptions struct {
	// Unweighted gives every edge the weight 1, whatever the line says.
	Unweighted bool
	// Strength is that of Options.
	Strength bool
	// AllowNegative accepts weights below zero.
	AllowNegative bool
	// Encoding is that of Options.
	Encoding string
	// MaxChanges also ends a batch at this many changes; with 0 only commit does.
	MaxChanges int
}

// Batch is a parsed batch whose vertices are still names.
type Batch struct {
	changes []namedChange
	text    []byte // every name, end to end
}

// namedChange has the ends of its names in Batch.text; each begins where the last ended.
type namedChange struct {
	op       graph.Op
	from, to uint32
	weight   float64
}

// Len returns the number of changes.
func (b *Batch) Len() int { return len(b.changes) }

// Resolve returns the changes with ids for names. It interns the names of "+"
// lines only: an unknown name in a "-" line becomes graph.NoVertex, which
// Graph.Apply counts as missed.
func (b *Batch) Resolve(names *graph.Names) []graph.Change {
	changes := make([]graph.Change, len(b.changes))
	var start uint32
	for i, c := range b.changes {
		id := func(name []byte) graph.Vertex {
			if c.op == graph.SetEdge || c.op == graph.AddVertex {
				return names.InternBytes(name)
			}
			v, _ := names.Lookup(string(name))
			return v
		}
		changes[i] = graph.Change{Op: c.op, From: id(b.text[start:c.from]), Weight: c.weight}
		if c.to > c.from {
			changes[i].To = id(b.text[c.from:c.to])
		}
		start = c.to
	}
	return changes
}

// ChangeReader reads the batches of a change stream, plain or compressed. A line may
// have up to 1 MiB, and a batch up to 2²⁴ changes and 1 GiB of names.
type ChangeReader struct {
	source     io.Reader
	maxChanges int
	rules      builder // for its weights, and its input's name and line
	err        error
	open       bool

	lines   *bufio.Scanner
	afterCR bool // an LF that comes next belongs to the last line
	unended bool // the last line had no line ending
	line    []byte
	fields  [][]byte
}

// NewChangeReader returns a reader of r, which it calls name in errors. It reads
// nothing before the first call of Next.
func NewChangeReader(r io.Reader, name string, opts ChangeOptions) *ChangeReader {
	rules := builder{in: &input{name: name}, opts: Options{Unweighted: opts.Unweighted, Strength: opts.Strength, AllowNegative: opts.AllowNegative, Encoding: opts.Encoding}}
	rules.weightHint = "correct it, or quote a name that contains blanks"
	return &ChangeReader{source: r, maxChanges: opts.MaxChanges, rules: rules}
}

// Next returns the next batch, which is never empty, as soon as its last line has
// arrived, and io.EOF after the last batch. Any other error is an *Error: the
// whole batch is rejected, and later calls return the same error.
func (r *ChangeReader) Next() (*Batch, error) {
	if r.err != nil {
		return nil, r.err
	}
	var b *Batch
	b, r.err = r.readBatch()
	return b, r.err
}

func (r *ChangeReader) readBatch() (*Batch, error) {
	in := r.rules.in
	if r.lines == nil {
		source, err := decode(r.source, r.rules.opts.Encoding, &in.legacy)
		if err != nil {
			return nil, in.errorAt(0, "%s", describe(err))
		}
		r.lines = bufio.NewScanner(source)
		r.lines.Buffer(make([]byte, 64<<10), maxChangeLineBytes)
		r.lines.Split(r.splitLine)
	}
	b := &Batch{}
	// A failed read can leave half a line that looks whole.
	for r.lines.Scan() && (!r.unended || r.lines.Err() == nil) {
		in.line++
		// Joined files have byte-order marks inside.
		line := trim(bytes.TrimPrefix(r.lines.Bytes(), []byte("\ufeff")))
		bare := bytes.Trim(line, " \t,;\"") // a spreadsheet pads its rows
		commit := bytes.EqualFold(bare, []byte("commit"))
		if !commit && len(bare) > 0 && !isComment(line) {
			if err := r.readChange(b, line); err != nil {
				return nil, err
			}
		}
		if b.Len() > 0 && (commit || b.Len() == r.maxChanges) {
			return b, nil
		}
	}
	switch err := r.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, in.errorAt(in.line+1, "the line is longer than the limit of %d MiB; write one change a line", maxChangeLineBytes>>20)
	case err != nil:
		return nil, in.errorAt(0, "%s", describe(err))
	case b.Len() == 0:
		return nil, io.EOF
	}
	r.open = true
	return b, nil
}

// Open reports whether the last batch ended only because the stream did, so that a longer stream may have more of it.
func (r *ChangeReader) Open() bool { return r.open }

// splitLine ends a line at LF, CRLF or CR, without waiting to see what follows a CR.
func (r *ChangeReader) splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	start := 0
	if r.afterCR && len(data) > 0 && data[0] == '\n' {
		start = 1
	}
	for end := start; end < len(data); end++ {
		if c := data[end]; c == '\n' || c == '\r' {
			r.afterCR = c == '\r'
			return end + 1, data[start:end], nil
		}
	}
	if atEOF && len(data) > start {
		r.unended = true
		return len(data), data[start:], nil
	}
	return 0, nil, nil
}

// splitChange returns the fields after the sign. What follows the sign separates them.
func (r *ChangeReader) splitChange(line []byte) (_ [][]byte, err error) {
	if len(line) > 1 && !isBlank(line[1]) {
		r.fields, err = split(r.fields[:0], line[2:], line[1])
		if line[1] == ';' && len(r.fields) == 3 && bytes.Count(r.fields[2], []byte(",")) == 1 {
			r.fields[2] = bytes.Replace(r.fields[2], []byte(","), []byte("."), 1)
		}
		return r.fields, err
	}
	// split drops empty fields at the end, which would make `- u ""` remove u.
	r.line = append(append(r.line[:0], line[1:]...), " ."...)
	if r.fields, err = split(r.fields[:0], r.line, blanks); err != nil {
		return nil, err
	}
	return r.fields[:len(r.fields)-1], nil
}

func (r *ChangeReader) readChange(b *Batch, line []byte) (err error) {
	in := r.rules.in
	if len(line) > 2 && line[0] == '"' && line[2] == '"' { // a spreadsheet may quote the sign
		line = append(line[1:2:2], line[3:]...)
	}
	if (line[0] != '+' && line[0] != '-') || (len(line) > 1 && !bytes.ContainsAny(line[1:2], " \t,;")) {
		return in.errorf(`%s is no change; write "+ u v [weight]", "- u v", "+ u", "- u" or "commit", with blanks between the fields`, quote(line))
	}
	fields, err := r.splitChange(line)
	if err != nil {
		return in.errorf("%v", err)
	}
	adds := line[0] == '+'
	var op graph.Op
	weight := 0.0
	switch n := len(fields); {
	case n == 1 && adds:
		op = graph.AddVertex
	case n == 1:
		op = graph.RemoveVertex
	case n == 2 && !adds:
		op = graph.DeleteEdge
	case adds && (n == 2 || n == 3):
		op, weight = graph.SetEdge, 1
	case adds:
		return in.errorf(`expected "+ u v [weight]" or "+ u" but found %d fields after the sign; quote names that contain blanks`, n)
	default:
		return in.errorf(`expected "- u v" or "- u" but found %d fields after the sign; give no weight, and quote names that contain blanks`, n)
	}
	if len(fields) == 3 && !r.rules.opts.Unweighted {
		if weight, err = r.rules.weight(fields[2]); err == nil {
			err = r.rules.checkStrength(weight)
		}
		if err != nil {
			return err
		}
		if r.rules.opts.Strength {
			weight = lengthOf(weight)
		}
	}
	from := fields[0]
	to := fields[min(len(fields)-1, 1)] // Add ignores it unless the change has an edge
	if len(from) == 0 || len(to) == 0 {
		return in.errorf("a vertex name is empty; complete the line or remove it")
	}
	b.Add(op, string(from), string(to), weight)
	if b.Len() > maxBatchChanges || len(b.text) > maxBatchNameBytes {
		return in.errorf("the batch is past the limit of %d changes or %d GiB of names; add commit lines or pass --batch", maxBatchChanges, maxBatchNameBytes>>30)
	}
	return nil
}
