package dissect

// forecast estimates the upward arcs of all vertices of a piece from the size of its separator.
func forecast(vertices, separator int) float64 {
	return 2 * float64(separator) * float64(separator)
}
