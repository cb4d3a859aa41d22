package search

import "math/bits"

// maxWidth is the most words in a row of bits.
const maxWidth = WideLanes / 64

// laneCounter counts, for each lane, the rows that have its bit. It adds all lanes of a word at once: the counts
// are binary numbers with one plane for each digit, and eight rows go into them through carry-save adders.
type laneCounter struct {
	width   int
	waiting int
	rows    [8][maxWidth]uint64
	planes  [maxWidth][32]uint64
}

// next returns a row for the caller to fill.
func (c *laneCounter) next() []uint64 {
	if c.waiting == len(c.rows) {
		c.flush()
	}
	c.waiting++
	return c.rows[c.waiting-1][:c.width]
}

func fullAdd(a, b, c uint64) (sum, carry uint64) { return a ^ b ^ c, a&b | (a^b)&c }

func (c *laneCounter) flush() {
	clear(c.rows[c.waiting:])
	c.waiting = 0
	for w := range min(c.width, maxWidth) {
		r, p := &c.rows, &c.planes[w]
		ones, twoA := fullAdd(p[0], r[0][w], r[1][w])
		ones, twoB := fullAdd(ones, r[2][w], r[3][w])
		twos, fourA := fullAdd(p[1], twoA, twoB)
		ones, twoA = fullAdd(ones, r[4][w], r[5][w])
		ones, twoB = fullAdd(ones, r[6][w], r[7][w])
		twos, fourB := fullAdd(twos, twoA, twoB)
		fours, carry := fullAdd(p[2], fourA, fourB)
		p[0], p[1], p[2] = ones, twos, fours
		for k := 3; carry != 0; k++ {
			p[k], carry = p[k]^carry, p[k]&carry
		}
	}
}

// totals returns the counts, and starts again from zero.
func (c *laneCounter) totals() (counts [WideLanes]int32) {
	c.flush()
	for w := range c.width {
		for k, plane := range &c.planes[w] {
			for ; plane != 0; plane &= plane - 1 {
				counts[64*w+bits.TrailingZeros64(plane)] += 1 << k
			}
		}
		clear(c.planes[w][:])
	}
	return counts
}
