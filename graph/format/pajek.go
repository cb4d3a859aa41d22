package format

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// pajekReader reads the first network of a file. Its numbered relations are merged.
type pajekReader struct {
	*builder
	section  string
	ended    bool // a second network or other data has begun
	skipped  bool // there is text above the network
	inOther  bool // the next *Vertices line belongs to other data
	firstSet int  // the vertices of the first mode, in a two-mode network
	cells    int  // read so far in a *Matrix section
}

// otherData are the sections of a project that hold no network. Each may have a *Vertices line of its own.
var otherData = []string{"partition", "vector", "permutation", "cluster", "hierarchy"}

var (
	pajekStart    = marked(`(?i)` + belowComments + `\*(vertices|network)\b`)
	pajekVertices = pattern(`(?i)[\r\n][ \t]*\*vertices[ \t]+\d+`)
)

// isPajek also accepts a project that begins with a title or with other data.
func isPajek(b *builder) bool {
	return bytes.IndexByte(b.in.head, '*') >= 0 && (pajekStart(b) || pajekVertices().Match(b.in.head))
}

func readPajek(b *builder) error {
	r := pajekReader{builder: b}
	// Pajek doubles no quotes, so lines are not split as elsewhere.
	for line, ok := b.in.next(); ok && !r.ended; line, ok = b.in.next() {
		var err error
		switch line = trim(line); {
		case len(line) == 0 || isComment(line):
		case line[0] == '*':
			err = r.begin(bytes.Fields(line))
		case r.claimLine == 0: // a title, or the values of other data
			r.skipped = true
		case r.section == "vertices":
			err = r.readVertex(line)
		default:
			err = r.readEdges(bytes.Fields(line))
		}
		if err != nil {
			return err
		}
	}
	if err := r.endMatrix(); err != nil {
		return err
	}
	if b.claimLine == 0 {
		return b.in.errorAt(0, "there is no network with a *Vertices line")
	}
	if r.skipped {
		b.notef("The network begins on line %d; the titles and other data above it are skipped.", b.claimLine)
	}
	return b.nameNumbered(-1)
}

func (r *pajekReader) begin(fields [][]byte) error {
	if err := r.endMatrix(); err != nil {
		return err
	}
	r.section, r.cells = strings.ToLower(string(fields[0][1:])), 0
	switch {
	case slices.Contains([]string{"arcs", "edges", "arcslist", "edgeslist", "matrix"}, r.section):
		if r.claimLine == 0 {
			return r.in.errorf("the section %s comes before the network's *Vertices line", quote(fields[0]))
		}
	case r.claimLine == 0 && r.section != "vertices":
		r.inOther = slices.Contains(otherData, r.section)
	case r.inOther:
		r.inOther = false
	case r.claimLine != 0 && (r.section == "network" || slices.Contains(otherData, r.section)):
		r.notef("Only the first network is read, up to line %d.", r.in.line)
		r.ended = true
	case r.section == "vertices" && r.claimLine == 0:
		size := counts(bytes.Join(fields[1:], []byte(" ")))
		if len(size) == 0 || len(size) > 2 || size[len(size)-1] > size[0] {
			return r.in.errorf("expected the number of vertices after *Vertices")
		}
		if len(size) == 2 {
			r.firstSet = size[1]
		}
		return r.claim(size[0], 0)
	default:
		return r.in.errorf("the section %s is not supported here", quote(fields[0]))
	}
	return nil
}

// escapedLabel is the rest of a quoted label with \" inside, as igraph writes it.
var escapedLabel = regexp.MustCompile(`^((?:[^"]*\\")+[^"]*)"(?:\s|$)`)

func (r *pajekReader) readVertex(line []byte) error {
	id := line[:bytes.IndexAny(append(line[:len(line):len(line)], ' '), " \t")]
	v, err := r.number(id)
	label := trim(line[len(id):])
	var rest []byte
	if quoted, ok := bytes.CutPrefix(label, []byte(`"`)); ok {
		if escaped := escapedLabel.FindSubmatch(quoted); escaped != nil {
			label, rest = bytes.ReplaceAll(escaped[1], []byte(`\"`), []byte(`"`)), quoted[len(escaped[0]):]
		} else {
			label, rest, _ = bytes.Cut(quoted, []byte(`"`)) // like Pajek, let the line's end close it
		}
	} else if words := bytes.Fields(label); len(words) > 0 {
		label, rest = words[0], label[len(words[0]):]
	}
	if words := bytes.Fields(rest); len(words) >= 2 && r.opts.Positions {
		r.place(v, downwards(string(words[0]), string(words[1])))
	}
	r.label(v, unescape(string(label)))
	return err
}

func (r *pajekReader) readEdges(fields [][]byte) error {
	if len(fields) > 0 && bytes.HasSuffix(fields[0], []byte(":")) { // the number of a relation
		fields = fields[1:]
	}
	arc := strings.HasPrefix(r.section, "arcs")
	switch r.section {
	case "arcs", "edges":
		// After the ends may come a drawing parameter, or times in brackets, in place of a weight.
		if len(fields) > 2 && !isNumber(string(fields[2])) && (fields[2][0] == '[' || len(fields) > 3) {
			fields = fields[:2]
		}
		return r.addNumbered(fields, arc)
	case "arcslist", "edgeslist":
		for i := 1; i < len(fields); i++ {
			if err := r.addNumbered([][]byte{fields[0], fields[i]}, arc); err != nil {
				return err
			}
		}
		return nil
	case "matrix":
		return r.readCells(fields)
	}
	return r.in.errorf("the line is in no section of vertices, arcs or edges")
}

func (r *pajekReader) matrixSize() (rows, columns int) {
	if r.firstSet > 0 {
		return r.firstSet, r.numbered - r.firstSet
	}
	return r.numbered, r.numbered
}

func (r *pajekReader) readCells(fields [][]byte) error {
	rows, columns := r.matrixSize()
	for _, field := range fields {
		if r.cells++; r.cells > rows*columns {
			return r.in.errorf("the matrix has more than its %d values", rows*columns)
		}
		if value, err := strconv.ParseFloat(string(field), 64); err == nil && value == 0 {
			continue
		}
		row := (r.cells - 1) / columns
		column := r.firstSet + (r.cells-1)%columns
		if err := r.addEntry(graph.Vertex(row), graph.Vertex(column), field, r.firstSet == 0); err != nil {
			return err
		}
	}
	return nil
}

func (r *pajekReader) endMatrix() error {
	if rows, columns := r.matrixSize(); r.section == "matrix" && r.cells < rows*columns {
		return r.in.errorf("the matrix ends after %d of its %d values", r.cells, rows*columns)
	}
	return nil
}
