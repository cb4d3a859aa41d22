package results

// The parts of a graph that a Drawing may show.
const (
	WholeGraph    = "whole"
	MostCentral   = "central"
	BestConnected = "connected" // by degree, where there is no closeness
	Surroundings  = "surroundings"
)

// Drawing is a graph, or a part of it, laid out in the unit square with y upwards.
type Drawing struct {
	Stamp
	Part string `json:"part"`
	// Vertices and Directed describe the whole graph.
	Vertices int  `json:"vertices"`
	Directed bool `json:"directed"`
	// FromFile says that the places are the file's own coordinates.
	FromFile bool `json:"from_file"`

	// These have an entry for each vertex that is drawn. The centre of Surroundings comes first. Without closeness, the last two are absent.
	Names     []string  `json:"names"`
	X         []float32 `json:"x"`
	Y         []float32 `json:"y"`
	Degrees   []int     `json:"degrees"`
	Closeness []float64 `json:"closeness,omitzero"`
	Errors    []float32 `json:"errors,omitzero"`

	// Edges join positions in Names. CutVertices are positions in Names and Bridges in Edges; both are absent without bcc.
	Edges       [][2]int `json:"edges"`
	CutVertices []int    `json:"cut_vertices,omitzero"`
	Bridges     []int    `json:"bridges,omitzero"`
}
