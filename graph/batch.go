package graph

import "math"

// Op is what a Change does.
type Op uint8

// The operations of the change stream.
const (
	// SetEdge inserts an edge or sets its weight, and adds its ends if they are no vertices.
	// A self-loop adds only its vertex.
	SetEdge Op = iota
	// DeleteEdge deletes an edge. Its ends stay.
	DeleteEdge
	// AddVertex adds From.
	AddVertex
	// RemoveVertex removes From with its edges.
	RemoveVertex
)

// Change is one step of a batch. Its vertex ids may lie beyond the graph's Bound.
// Only a deletion or a removal may name NoVertex. Weight is finite.
type Change struct {
	Op       Op
	From, To Vertex
	Weight   float64
}

// EdgeChange is an edge whose weight differs between two versions.
// The weight is +Inf in a version that lacks the edge.
type EdgeChange struct {
	From, To Vertex
	Old, New float64
}

// Inserted reports whether the edge was absent before.
func (c EdgeChange) Inserted() bool { return math.IsInf(c.Old, 1) }

// Deleted reports whether the edge is absent afterwards.
func (c EdgeChange) Deleted() bool { return math.IsInf(c.New, 1) }

// Delta is the net effect of a batch.
type Delta struct {
	// Added and Removed list the vertices that exist in only the later or the earlier version,
	// in rising order.
	Added, Removed []Vertex
	// Edges has each changed edge once, those of removed vertices too.
	// An undirected edge has From < To. They are sorted by From, then To.
	Edges []EdgeChange
	// Missed counts the deletions and removals of what was absent.
	Missed int
	// SelfLoops counts the self-loops that were dropped.
	SelfLoops int
}
