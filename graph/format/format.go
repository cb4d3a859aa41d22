// Package format reads graph files, recognising their format by content.
//
// docs/formats.md lists the formats and their rules. A file that could
// mean two graphs is refused with the option that settles it, or read with a
// note that says which meaning was taken.
package format

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/tidegraph/tidegraph/graph"
)

// Direction says whether the edges of a file are arcs.
type Direction int

// The choices of Options.Direction.
const (
	AsDeclared Direction = iota // what the file says, else undirected
	Directed
	Undirected
)

// Options settle what a file leaves open. The zero value suits most files.
type Options struct {
	// Format names the format, such as "metis", where the content does not tell.
	Format string
	// Encoding names that of the text, such as "shift_jis", if it is neither Unicode nor Windows-1252.
	Encoding string
	// Timed reads the time of each edge, for NewReplay.
	Timed     bool
	DateOrder DateOrder
	Direction Direction
	// Unweighted gives every edge the weight 1, whatever the file says.
	Unweighted bool
	// Columns lists the role of each column of an edge list, separated by
	// commas: source, target, weight, time, until or skip. Setting it also says that
	// the file is not METIS. It may instead give roles to headings or
	// attributes, as in "source=from,weight=km".
	Columns string
	// Strength says that weights are strengths, so that an edge's length is 1 / weight.
	Strength bool
	// Bipartite says that sources and targets are two sets of names. Vertices are then called source:NAME and target:NAME.
	Bipartite bool
	// Vertices is the path of a table of vertices, which are kept even without edges.
	Vertices string
	// Positions reads the coordinates of the vertices, where the file or the table of vertices has them.
	Positions bool
	// AllowNegative accepts weights below zero.
	AllowNegative bool
	// MaxBytes bounds the memory that loading may take; 0 is no limit. A
	// larger graph, or a header that claims one, is refused early.
	MaxBytes int64
}

// Result is a graph and how its file was understood.
type Result struct {
	Graph    *graph.Graph
	Names    *graph.Names
	Format   string // such as "edge list" or "METIS"
	Weighted bool   // the weights came from the file
	Cleanup  graph.Cleanup
	Notes    []string // plain sentences for the user
	// Warnings are those of the Notes that tell of a guess or a doubt, which the user should not miss.
	Warnings []string
	// Positions has the vertices with coordinates, if Options.Positions is set. Longitudes and latitudes are in Mercator's projection.
	Positions map[graph.Vertex]Position

	events []event // by time, if Options.Timed
}

// Error is a fault in the input or in the options that describe it.
type Error struct {
	File  string
	Line  int // from 1; 0 when no one line is at fault
	Cause string
}

// Error returns "file:line: cause", without the line if there is none.
func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", e.File, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

// ReadFile reads the graph in the file at path, or in a folder of parts. Every error is an *Error.
func ReadFile(path string, opts Options) (*Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &Error{File: path, Cause: describe(err)}
	}
	defer func() { _ = file.Close() }() // only read, so closing loses nothing
	return read(file, path, opts, true)
}

// Read reads a graph from r to its end, calling it name in errors. Every error
// is an *Error.
func Read(r io.Reader, name string, opts Options) (*Result, error) { return read(r, name, opts, false) }

func read(r io.Reader, name string, opts Options, onDisk bool) (*Result, error) {
	b := newBuilder(&input{name: name}, opts)
	defer func() {
		if b.in.release != nil {
			b.in.release()
		}
	}()
	var err error
	if b.columns, err = parseColumns(opts.Columns); err != nil {
		return nil, b.in.errorAt(0, "%v", err)
	}
	if err := b.open(r, onDisk); err != nil {
		return nil, err
	}
	in := b.in
	f, err := chooseFormat(b)
	if err != nil {
		return nil, err
	}
	b.format, b.weightHint = f.name, "correct it, or pass --unweighted"
	switch {
	case f.holds == edgesOnly && opts.Timed:
		err = in.errorAt(0, "this is %s, which has no times; --step needs a table or GEXF", f.name)
	case f.holds != rowsOfColumns && b.columns.listed != nil:
		err = in.errorAt(0, "this is %s, which has no columns; leave out --columns, or pass --format edgelist", f.name)
	case f.holds != rowsOfColumns && (b.columns.named[roleSource] != "" || b.columns.named[roleTarget] != ""):
		err = in.errorAt(0, "this is %s, which has no columns; --columns can only choose its weight attribute", f.name)
	case f.holds == rowsOfColumns:
		b.weightHint = "if that column is no weight, pass --unweighted or --columns"
		if onDisk {
			err = b.readCompanions(name)
		}
	}
	if err == nil {
		err = f.read(b)
	}
	if err == nil {
		err = b.settleWeightAttribute()
	}
	// A cut archive also leaves a broken last line; the cut is the cause.
	if in.err != nil {
		return nil, in.err
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

// open sets the input to the text or Parquet that r holds, beneath any folder, archive or workbook.
func (b *builder) open(r io.Reader, onDisk bool) error {
	if onDisk {
		if info, err := os.Stat(b.in.name); err == nil && info.IsDir() {
			return b.openFolder(b.in.name)
		}
	}
	in, err := newInput(r, b.in.name, b.opts.Encoding)
	if err != nil {
		return err
	}
	b.in = in
	return b.unpack(r)
}

// describe words a failure to open or read, without repeating the path.
func describe(err error) string {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return "the archive is truncated; download or copy it again"
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return "cannot read the file: " + err.Error()
}
