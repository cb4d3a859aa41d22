package results

import "fmt"

// Stamp says which version an answer describes, and whether all of it is exact.
type Stamp struct {
	Version uint64 `json:"version"`
	Exact   bool   `json:"exact"`
	// ClosenessVersion is that of the scores in the answer, if it has any. It is below Version while closeness is behind.
	ClosenessVersion *uint64 `json:"closeness_version,omitempty"`
}

// Status is a summary of work that is under way.
type Status struct {
	*Summary
	ClosenessVersion *uint64   `json:"closeness_version,omitempty"` // as in Stamp
	Phase            string    `json:"phase"`
	Paused           bool      `json:"paused"`
	Progress         Progress  `json:"progress"`
	Writable         bool      `json:"writable"`
	Files            []string  `json:"files"`
	Captions         []Caption `json:"captions"`
}

// Caption tells the status page how to show a field of an analysis.
type Caption struct {
	Analysis string `json:"analysis"`
	Field    string `json:"field"`
	Label    string `json:"label"`
	// Of is "version" for a field of the timeline, and "vertex" for one of a VertexFacts.
	Of string `json:"of"`
}

// Ranking is the most central vertices.
type Ranking struct {
	Stamp
	Top []Ranked `json:"top"`
}

// VertexFacts is what all analyses know of one vertex.
type VertexFacts struct {
	Stamp
	Vertex    string  `json:"vertex"`
	Degree    int     `json:"degree"`
	Closeness *Score  `json:"closeness,omitempty"`
	Updaters  Members `json:",embed"`
}

// Rows is the answer of an analysis' own route.
type Rows struct {
	Stamp
	List Members `json:",embed"`
}

// Path is a shortest path. Where there is none, Distance is nil.
type Path struct {
	Stamp
	Distance *float64 `json:"distance"`
	Path     []string `json:"path"`
}

// Event tells of one version.
type Event struct {
	Line    Version `json:",embed"`
	Changes Changes `json:"changes"`
}

// Changes is what a version has changed.
type Changes struct {
	// Top is nil unless closeness has become exact for a further version.
	Top      *TopMoves `json:"top,omitempty"`
	Updaters Members   `json:",embed"`
}

// TopMoves is how the top ten of a version differ from those that were last told of.
type TopMoves struct {
	Version uint64 `json:"version"`
	Moves   []Move `json:"moves"`
}

// Move has ranks from 1, and nil for one outside the top ten.
type Move struct {
	Vertex string `json:"vertex"`
	From   *int   `json:"from"`
	To     *int   `json:"to"`
}

// Unanswerable is why a well-formed query has no answer.
type Unanswerable struct {
	// Absent says that what it names does not exist. Otherwise the graph's present state is in the way.
	Absent bool
	Cause  string
}

func (u *Unanswerable) Error() string { return u.Cause }

// Absentf returns the error for a query of something that does not exist.
func Absentf(format string, args ...any) error { // any, as for fmt
	return &Unanswerable{true, fmt.Sprintf(format, args...)}
}
