package results

import (
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// CSV writes an RFC 4180 table cell by cell, with LF line ends. Unlike
// encoding/csv it formats numbers in place, without a string for each.
// The first write error is kept for Flush.
type CSV struct {
	w        io.Writer
	rawNames bool
	buf      []byte // every cell of the open row is followed by a comma
	escaped  int
	err      error
	// Formatting fractions is most of the work, and an exact harmonic_min repeats harmonic.
	lastFloat float64
	lastText  []byte
}

const csvChunk = 64 << 10

// NewCSV starts a table with the given header. With rawNames, names are never
// guarded against spreadsheets.
func NewCSV(w io.Writer, rawNames bool, header ...string) *CSV {
	c := &CSV{w: w, rawNames: rawNames}
	for _, column := range header {
		c.text(column)
	}
	c.EndRow()
	return c
}

// Name adds a vertex name. One that a spreadsheet would run as a formula gets
// a leading apostrophe.
func (c *CSV) Name(name string) {
	if !c.rawNames && isFormula(name) {
		name = "'" + name
		c.escaped++
	}
	c.text(name)
}

// Int adds an integer.
func (c *CSV) Int(x int64) {
	c.buf = append(strconv.AppendInt(c.buf, x, 10), ',')
}

// Float adds the shortest number that reads back as x; whole numbers have no exponent.
func (c *CSV) Float(x float64) {
	if x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		c.Int(int64(x))
		return
	}
	if x != c.lastFloat {
		c.lastFloat, c.lastText = x, append(strconv.AppendFloat(c.lastText[:0], x, 'g', -1, 64), ',')
	}
	c.buf = append(c.buf, c.lastText...)
}

// EndRow ends the row, if it has a cell.
func (c *CSV) EndRow() {
	if len(c.buf) == 0 {
		return
	}
	c.buf[len(c.buf)-1] = '\n'
	if len(c.buf) >= csvChunk {
		c.drain()
	}
}

// Flush writes what is left after the last EndRow and returns the first error.
func (c *CSV) Flush() error {
	c.drain()
	return c.err
}

// Escaped returns how many names were given an apostrophe.
func (c *CSV) Escaped() int { return c.escaped }

func (c *CSV) drain() {
	if c.err == nil {
		_, c.err = c.w.Write(c.buf)
	}
	c.buf = c.buf[:0]
}

func (c *CSV) text(s string) {
	if s == "" || s[0] == ' ' || strings.ContainsAny(s, ",\";\t\r\n") {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	c.buf = append(append(c.buf, s...), ',')
}

// signedNumber is narrower than strconv.ParseFloat: to a spreadsheet, -inf and -0x1p2 are formulas.
var signedNumber = regexp.MustCompile(`^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

func isFormula(name string) bool {
	return name != "" && strings.IndexByte("=+-@", name[0]) >= 0 && !signedNumber.MatchString(name)
}
