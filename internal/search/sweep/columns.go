package sweep

import (
	"github.com/tidegraph/tidegraph/internal/base/rowset"
	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

// RootSums asks for each root's own sums over two sets of ids, which share none.
type RootSums struct {
	Over [2]rowset.Set
	// Tallies are by set, and have an element for each root, to which a sweep adds.
	Tallies [2][]lanes.Tally
}

// columns adds up the lanes of rows. It gathers a square of rows for each set, and turns it so that the kernel for rows can sum it.
type columns struct {
	ops     *lanes.Set
	sums    *RootSums
	waiting [2]int
	squares [2][]lanes.Row
	turned  []lanes.Row
}

func (c *columns) begin(ops *lanes.Set, sums *RootSums) {
	if c.ops, c.sums = ops, sums; c.turned == nil {
		c.squares, c.turned = [2][]lanes.Row{make([]lanes.Row, blockRows), make([]lanes.Row, blockRows)}, make([]lanes.Row, blockRows)
	}
}

// add takes the rows of some ids.
func (c *columns) add(ids []uint32, rows []lanes.Row) {
	for set, members := range c.sums.Over {
		for i := range rows {
			if !members.Has(ids[i]) {
				continue
			}
			copy(c.squares[set][c.waiting[set]:], rows[i:i+1])
			if c.waiting[set]++; c.waiting[set] == c.ops.Lanes {
				c.flush(set)
			}
		}
	}
}

func (c *columns) finish() {
	for set, waiting := range c.waiting {
		if waiting > 0 {
			c.flush(set)
		}
	}
}

func (c *columns) flush(set int) {
	square, tallies := c.squares[set][:c.ops.Lanes], c.sums.Tallies[set]
	for i := c.waiting[set]; i < len(square); i++ {
		square[i] = *c.ops.Blank
	}
	c.waiting[set] = 0
	c.ops.Transpose(square, c.turned[:len(square)])
	c.ops.Fold(c.turned[:len(tallies)], tallies)
}
