package dissect

import "math"

// mostUneven bounds the ratio of the sides of a division that has a finite cost.
const mostUneven = 3

// division is a separator with the numbers of vertices on its two sides.
type division struct {
	separator []int32
	sides     [2]int
}

// divide returns the division of g in which one side has near vertices.
func divide(g *network, separator []int32, near int) division {
	return division{separator, [2]int{near, int(g.size()) - near - len(separator)}}
}

// cost is the size of the separator for each pair of vertices that it parts,
// and infinite if one side is so small that the dissection would hardly advance.
func (d division) cost() float64 {
	if min(d.sides[0], d.sides[1])*mostUneven <= max(d.sides[0], d.sides[1]) {
		return math.Inf(1)
	}
	return float64(len(d.separator)) / (float64(d.sides[0]) * float64(d.sides[1]))
}

// cheaper returns the division of lower cost, and among equals the first.
func cheaper(a, b division) division {
	if b.cost() < a.cost() {
		return b
	}
	return a
}
