package dissect

import "math"

// forecast estimates the upward arcs of a piece's vertices from the size of its separator.
//
// The separator becomes a clique, of half its size squared. Those below it add
// the more, the smaller a share of the piece it is, since there are then more
// levels of about the same cost. The square root is a fit to the lowest figures
// measured: it is within a fifth on small-world graphs and on grids with many long
// edges, about half the truth on 3D grids, and far below it on planar graphs.
// Erring low is safe, because the arcs are also counted as the order takes shape.
func forecast(vertices, separator int) float64 {
	s := float64(separator)
	return s * s / 2 * math.Sqrt(float64(vertices)/s)
}
