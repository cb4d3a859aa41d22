package results

// Inspection is what `coordinator inspect` finds.
type Inspection struct {
	Input    Input     `json:"input"`
	Directed bool      `json:"directed"`
	Vertices int       `json:"vertices"`
	Edges    int       `json:"edges"`
	Weights  []float64 `json:"weight_range,omitempty"` // the least and the most
	Seconds  float64   `json:"seconds"`                // to load
	// Memory leaves out closeness and sssp if a weight is negative.
	Memory    []Need `json:"memory"`
	FreeBytes int64  `json:"free_bytes"`
}

// Need is about how much memory something takes.
type Need struct {
	What  string `json:"what"`
	Bytes int64  `json:"bytes"`
}
