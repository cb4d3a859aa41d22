package driver

import (
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
)

// A graph has no good cut if its largest hub reaches half of the vertices within shallowReach edges (suite
// closeness). That takes one search to find out, where partitioning would take a tenth of the run.
const shallowReach = 10

// shape is what has been found out about the graph, as in planner.Facts. Batches seldom change it.
type shape struct {
	shallow, unsweepable bool
	laneBits             int
}

// learn takes what the engines would go by.
func (s *shape) learn(config dvr.Config) {
	s.shallow = config.Shallow
	if config.CanFlood() {
		s.laneBits = 1
	}
}

func (w *work[B]) isSmall() bool { return w.subject.Graph.NumVertices() < w.config.Limits.SmallGraph }

// inspect starts afresh on the graph as it is now.
func (w *work[B]) inspect() {
	g := w.subject.Graph
	metric := dvr.NewMetric(g, w.config.Options.LaneBits)
	w.shape = shape{laneBits: metric.LaneBits}
	w.shape.learn(dvr.Config{Metric: metric, Shallow: w.isSmall() || isShallow(g)})
	w.layout = w.sampleLayout()
}

// isShallow searches from the largest hub, with or against the arcs, until it has met half of the vertices.
// If the hub's component ends before that, the other components have their turn.
func isShallow(g *graph.Graph) bool {
	met := make([]bool, g.Bound())
	var queue []graph.Vertex
	meet := func(ends []graph.Vertex, _ []float64) {
		for _, v := range ends {
			if !met[v] {
				met[v] = true
				queue = append(queue, v)
			}
		}
	}
	meet([]graph.Vertex{largestHub(g)}, nil)
	next, start := 0, graph.Vertex(0)
	for depth := 0; depth < shallowReach; depth++ {
		for end := len(queue); next < end; next++ {
			meet(g.Out(queue[next]))
			if g.Directed() {
				meet(g.In(queue[next]))
			}
			if len(queue) > g.NumVertices()/2 {
				return true
			}
		}
		for ; next == len(queue); start++ {
			depth = -1
			if g.Has(start) {
				meet([]graph.Vertex{start}, nil)
			}
		}
	}
	return false
}

func largestHub(g *graph.Graph) graph.Vertex {
	hub, most := graph.Vertex(0), 0
	for v := range graph.Vertex(g.Bound()) {
		heads, _ := g.Out(v)
		if len(heads) > most {
			hub, most = v, len(heads)
		}
	}
	return hub
}
