//go:build opencl

package devicepaths

import (
	_ "embed"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater/opencl"
	"github.com/tidegraph/tidegraph/shared"
)

var (
	//go:embed adjacency.cl
	adjacencyKernels string
	//go:embed tree.cl
	treeKernels string

	inf = math.Inf(1)
)

// Open returns the process's device, with the kernels compiled.
var Open = sync.OnceValues(func() (*opencl.Device, error) { return opencl.Open(adjacencyKernels + treeKernels) })

// label is the Label of tree.cl.
type label struct {
	vertex, parent graph.Vertex
	distance       float64
}

// Tree holds the shortest paths from one source. Which of two tied parents a vertex has depends on
// the batches so far, but not on the device or on timing. Queries read the host's copy of the
// labels, and may run at the same time as each other.
type Tree struct {
	g      *graph.Graph
	source graph.Vertex
	q      *opencl.Queue
	onDevice
	// widest is the largest frontier that a single work-group takes.
	widest int

	// size is that of the frontier. Within a batch, touched counts the vertices whose label has
	// been written, and visits adds up the sizes of the frontiers.
	size, touched, visits int

	distances []float64
	parents   []graph.Vertex
	finite    int
	farness   shared.Sum
}

// onDevice has the arrays of tree.cl.
type onDevice struct {
	out, in  *adjacency // the same value when undirected
	distance *opencl.Array[float64]
	parent   *opencl.Array[graph.Vertex]

	frontier *opencl.Array[graph.Vertex]
	pulled   *opencl.Array[float64] // the new distances, by place in the frontier
	// marks has a bit for each vertex, and words lists its elements that are not zero.
	marks, words *opencl.Array[uint32]
	// before has the old labels of the touched vertices, and changed the new ones that differ.
	before, changed *opencl.Array[label]
	isTouched       *opencl.Array[uint32]
	counts          *opencl.Array[uint32]
}

// New sends g, which the caller goes on changing, to a device from Open, and computes its tree there.
// An absent source reaches nothing. The device's memory is freed by Close, or with the tree.
func New(device *opencl.Device, g *graph.Graph, source graph.Vertex) (*Tree, error) {
	return newTree(device, g, source, narrowFrontier)
}

func newTree(device *opencl.Device, g *graph.Graph, source graph.Vertex, widest int) (*Tree, error) {
	q := device.NewQueue()
	t := &Tree{g: g, source: source, q: q, widest: widest, onDevice: onDevice{
		distance: opencl.NewArray[float64](q, 0), parent: opencl.NewArray[graph.Vertex](q, 0),
		frontier: opencl.NewArray[graph.Vertex](q, 0), pulled: opencl.NewArray[float64](q, 0),
		marks: opencl.NewArray[uint32](q, 0), words: opencl.NewArray[uint32](q, 0),
		before: opencl.NewArray[label](q, 0), changed: opencl.NewArray[label](q, 0),
		isTouched: opencl.NewArray[uint32](q, 0), counts: opencl.NewArray[uint32](q, 0),
	}}
	t.counts.Extend(numCounts, 0)
	t.out = newAdjacency(q, g.Bound(), g.Out)
	if t.in = t.out; g.Directed() {
		t.in = newAdjacency(q, g.Bound(), g.In)
	}
	// To a tree that reaches nothing, the source is news enough.
	if err := t.Apply(graph.Delta{}); err != nil {
		t.Close()
		return nil, err
	}
	runtime.AddCleanup(t, (*opencl.Queue).Close, q)
	return t, nil
}

// Close frees the device's memory. Queries go on working.
func (t *Tree) Close() {
	t.q.Close()
	runtime.KeepAlive(t)
}

// grow makes room for the graph's vertices, with some to spare, so that the next ones cost no copy.
func (t *Tree) grow() {
	n := t.g.Bound()
	added := n - len(t.distances)
	t.distances = append(t.distances, slices.Repeat([]float64{inf}, added)...)
	t.parents = append(t.parents, slices.Repeat([]graph.Vertex{graph.NoVertex}, added)...)
	if n <= t.distance.Len() {
		return
	}
	words := (n+n/8)/32 + 1
	room := 32 * words
	if t.out.extend(room); t.in != t.out {
		t.in.extend(room)
	}
	t.distance.Extend(room, inf)
	t.parent.Extend(room, graph.NoVertex)
	t.isTouched.Extend(room, 0)
	t.marks.Extend(words, 0)
	t.words.Extend(words, 0)
	t.frontier.Extend(room, 0)
	t.pulled.Extend(room, 0)
	t.before.Extend(room, label{})
}

// Distance returns the distance to v, or +Inf if v is not reached.
func (t *Tree) Distance(v graph.Vertex) float64 {
	if int(v) >= len(t.distances) {
		return inf
	}
	return t.distances[v]
}

// Parent returns the vertex before v, or NoVertex for the source and the unreached.
func (t *Tree) Parent(v graph.Vertex) graph.Vertex {
	if int(v) >= len(t.parents) {
		return graph.NoVertex
	}
	return t.parents[v]
}

// Reached counts the reached vertices other than the source.
func (t *Tree) Reached() int { return max(0, t.finite-1) }

// Farness returns the sum of the finite distances.
func (t *Tree) Farness() float64 { return t.farness.Value() }
