package results

import (
	"io"
	"math"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// WriteCSV writes an RFC 4180 table with LF line ends. Unless rawNames is set, a name that a spreadsheet would run
// as a formula gets a leading apostrophe, and escaped counts those cells. The tables must have passed Check.
func (s *Sheet) WriteCSV(w io.Writer, rawNames bool) (escaped int, err error) {
	const rowsInPiece = 2048 // about 100 KiB of text, which is worth a thread and a write
	if _, err := io.WriteString(w, strings.Join(s.Header(), ",")+"\n"); err != nil {
		return 0, err
	}
	pieces := make([]csvPiece, runtime.GOMAXPROCS(0))
	for _, table := range s.Tables {
		for lo := 0; lo < table.Len(); lo += len(pieces) * rowsInPiece {
			shared.For(len(pieces), min(table.Len()-lo, len(pieces)*rowsInPiece), rowsInPiece, func(_, from, to int) {
				piece := csvPiece{rawNames: rawNames, text: pieces[from/rowsInPiece].text} // a copy, so that threads share no cache line
				piece.addRows(table, lo+from, lo+to, s.VertexName)
				pieces[from/rowsInPiece] = piece
			})
			for i, piece := range pieces {
				if _, err := w.Write(piece.text); err != nil {
					return 0, err
				}
				escaped += piece.escaped
				pieces[i] = csvPiece{text: piece.text[:0]}
			}
		}
	}
	return escaped, nil
}

// csvPiece is the text of some rows. Unlike encoding/csv it formats numbers in place, without a string for each.
type csvPiece struct {
	rawNames bool
	text     []byte
	escaped  int
	// Formatting fractions is most of the work, and an exact harmonic_min repeats harmonic.
	lastNumber float64
	lastText   []byte
}

func (p *csvPiece) addRows(table Table, lo, hi int, name func(graph.Vertex) string) {
	for row := lo; row < hi; row++ {
		for _, column := range table {
			if len(column.Numbers) > 0 {
				p.addNumber(column.Numbers[row])
			} else if v := column.Vertices[row]; v != graph.NoVertex {
				p.addName(name(v))
			}
			p.text = append(p.text, ',')
		}
		p.text[len(p.text)-1] = '\n'
	}
}

// addNumber adds the shortest number that reads back as x, or nothing for NaN. Whole numbers have no exponent.
func (p *csvPiece) addNumber(x float64) {
	switch {
	case math.IsNaN(x):
		return
	case x == math.Trunc(x) && math.Abs(x) < 1<<53:
		p.text = strconv.AppendInt(p.text, int64(x), 10)
		return
	case x != p.lastNumber:
		p.lastNumber = x
		p.lastText = strconv.AppendFloat(p.lastText[:0], x, 'g', -1, 64)
	}
	p.text = append(p.text, p.lastText...)
}

func (p *csvPiece) addName(name string) {
	if !p.rawNames && isFormula(name) {
		name = "'" + name
		p.escaped++
	}
	if name == "" || name[0] == ' ' || strings.ContainsAny(name, ",\";\t\r\n") {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	p.text = append(p.text, name...)
}

// signedNumber is narrower than strconv.ParseFloat: to a spreadsheet, -inf and -0x1p2 are formulas.
var signedNumber = regexp.MustCompile(`^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

func isFormula(name string) bool {
	return name != "" && strings.IndexByte("=+-@", name[0]) >= 0 && !signedNumber.MatchString(name)
}

// CountFormulas returns how many of the vertices have names that WriteCSV guards with an apostrophe.
func CountFormulas(g *graph.Graph, names *graph.Names) (count int) {
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) && isFormula(names.Name(v)) {
			count++
		}
	}
	return count
}
