package driver

import (
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/search"
	"github.com/tidegraph/tidegraph/recombine"
)

// Measure is all that differs between one sum over sources and the next.
// B is the type of its boards. That may be any type, since the driver only hands them on.
type Measure[B any] interface {
	// Pass is the searchers' task that finishes targets.
	Pass() search.Task
	// Restore returns the sums of a checkpoint that describes g, or else empty ones. It is called once.
	Restore(g *graph.Graph) Sums[B]
	// Empty returns sums with no target finished. It may be called from any goroutine.
	Empty() Sums[B]
}

// Sums are what the finished targets of one version add up to. They may also be [Tiled] or [Ranking].
type Sums[B any] interface {
	// Finished counts the targets, and Has reports whether a vertex is among them.
	Finished() int
	Has(graph.Vertex) bool
	// Complete reports whether Finish has been called.
	Complete() bool
	// Scale returns what the searchers are to multiply the weights by. The first answer stands.
	Scale(*graph.Graph) float64

	// Add includes targets that were drawn one by one, with the results of Pass under the given step.
	Add(targets []graph.Vertex, results []*search.Result, step *search.Step) error
	// Finish says that every vertex below bound has been added.
	Finish(bound int)
	// NoteRounding says that searches have begun to round distances.
	NoteRounding()

	// Patch begins to bring the sums to a later version of the graph.
	Patch(*graph.Graph) Patch
	// Repair recomputes whatever patches have left unsure. After an error it may be called again, even after another Patch.
	Repair(*Searchers) error

	// Snapshot notes what is known of g, which is the graph of these sums.
	Snapshot(g *graph.Graph) Snapshot[B]
	// Totals is called only once the sums are complete.
	Totals() results.Totals
	// Checkpoint copies the sums of g. The function that it returns stores that copy, and may be called from any goroutine.
	Checkpoint(g *graph.Graph) (store func())
}

// Patch is one batch on its way into some sums. Its cover is the vertices whose searches are enough to correct them.
type Patch interface {
	// Strata is that of the searchers' step.
	Strata() []search.Stratum
	// Examine widens the cover by what some of the changed edges need.
	Examine(s *Searchers, edges []graph.EdgeChange) error
	// Size describes the cover so far, and how many distances its edges may have changed.
	Size() (sources, targets int, pairs float64)
	// Apply searches the cover. After an error the sums are as they were.
	Apply(*Searchers) error
}

// Tiled sums can take the work of the engines, whose weights are multiplied by scale.
type Tiled[B any] interface {
	// With returns a copy that includes the pieces of all engines.
	With(pieces []*recombine.Piece, scale float64, bound int) (Sums[B], error)
	// FinishWith is Finish for engines that have computed all other targets.
	FinishWith(reports []*recombine.Report, bound int) error
	// SnapshotWith is Snapshot with the unfinished work of all engines.
	SnapshotWith(g *graph.Graph, snapshots []*recombine.Snapshot) (Snapshot[B], error)
}

// Ranking sums can make single vertices exact. Both methods report whether some other vertex may still be among the leaders.
type Ranking interface {
	// Rank lines up the vertices that may be among them.
	Rank(Subject) (contested bool)
	// Lead makes the first so many in that line exact.
	Lead(s *Searchers, count int) (contested bool, err error)
}

// Snapshot turns what was known at one moment into a board, which is exact if the sums were complete.
// It shares no memory with the sums, and any number of goroutines may call it. The subject's graph may have
// further ids that are no vertices: one that comes and goes between two steps never reaches the driver.
type Snapshot[B any] func(Subject) *B

// Subject is the version that a board describes.
type Subject struct {
	Version uint64
	// Graph may be read only while the board is made.
	Graph    *graph.Graph
	Vertices []graph.Vertex
	// Names go on growing, so they may be read only under the session's lock. Name needs no lock.
	Names *graph.Names
	Name  func(graph.Vertex) string
}

// subjectOf needs the names to keep still. It leaves out the graph.
func subjectOf(version uint64, names *graph.Names) Subject {
	frozen := *names // shares their memory, which is only appended to
	return Subject{Version: version, Names: names, Name: frozen.Name}
}

func verticesOf(g *graph.Graph) []graph.Vertex {
	vertices := make([]graph.Vertex, 0, g.NumVertices())
	for v := range graph.Vertex(g.Bound()) {
		if g.Has(v) {
			vertices = append(vertices, v)
		}
	}
	return vertices
}
