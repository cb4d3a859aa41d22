package flood

import (
	"math/bits"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
	"github.com/tidegraph/tidegraph/internal/base/rowset"
)

// waitingRows is how many wide rows' worth of words a Counter collects. One word of a rowset.Set selects them.
const waitingRows = 64

// countBits is the width of a count.
const countBits = 32

// nothing is as many rows that have seen no target.
var nothing [waitingRows]kernel.Bits

// Counter counts, for each lane, the rows that have its bit. It adds all lanes at once, because it keeps
// each binary digit of the counts as a row of bits. Its zero value has counted nothing.
type Counter struct {
	digits []kernel.Bits // in an array of their own, where none straddles two cache lines
	most   int           // no count is larger
	// Narrow rows wait here, to be counted several abreast as if they were wide ones.
	words   [waitingRows * WideWords]uint64
	waiting int
	rows    rowset.Set
}

// Add counts a narrow row.
func (c *Counter) Add(word uint64) {
	c.words[c.waiting] = word
	c.waiting++
	if c.waiting == len(c.words) {
		c.flush()
	}
}

// AddLevel counts the targets that some rows see first at the present level of a flood, which is not yet committed.
func (c *Counter) AddLevel(f *Flood, rows rowset.Set) {
	if f.Width == 1 {
		for row := range f.Grown.Common(rows, 0) {
			c.Add(f.Next[row] &^ f.Seen[row])
		}
		return
	}
	c.rows = c.rows[:0]
	for w, grown := range f.Grown {
		c.rows = append(c.rows, grown&rows[w])
	}
	c.count(Wide(f.Seen), Wide(f.Next))
}

func (c *Counter) flush() {
	clear(c.words[c.waiting:])
	c.rows = append(c.rows[:0], 0)
	c.rows.Fill((c.waiting + WideWords - 1) / WideWords)
	c.count(nothing[:], Wide(c.words[:]))
	c.waiting = 0
}

func (c *Counter) count(seen, next []kernel.Bits) {
	if c.digits == nil {
		c.digits = make([]kernel.Bits, countBits)
	}
	c.most += c.rows.Count()
	ops.Count(seen, next, c.rows, c.digits[:bits.Len(uint(c.most))])
}

// Totals returns the counts of rows that were so many words wide, and starts again from zero.
func (c *Counter) Totals(width int) (counts [WideLanes]int32) {
	if c.waiting > 0 {
		c.flush()
	}
	for k := range bits.Len(uint(c.most)) {
		for lane := range rowset.Set(c.digits[k][:]).Drain() {
			counts[int(lane)&(64*width-1)] += 1 << k
		}
	}
	c.most = 0
	return counts
}
