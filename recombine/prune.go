package recombine

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/interrupt"
)

// Suite closeness measures the effect of these on its weighted scale-free graph.
const (
	// hubs is how many vertices are tried as the way round an edge. More find little more.
	hubs = 8
	// Unless more than one edge in pruneShare goes, a copy of the graph is not worth its memory.
	pruneShare = 50
)

// hubWalks has the length of some walk between a vertex and each hub, in whole units.
type hubWalks [hubs]uint32

// noWalk is longer than any weight that is pruned by, and two of it still add up.
const noWalk = math.MaxUint32 / 2

// pruned returns g without the edges that a walk through a hub beats, or g itself if those are few.
// Such an edge is on no shortest path, so every distance stays as it is. That holds to the last bit only
// if weights add up without rounding, and only until a batch breaks the walk.
func pruned(watch *interrupt.Watch, g *graph.Graph, metric dvr.Metric) *graph.Graph {
	if metric.LaneBits == 64 || metric.Heaviest <= 1 && !metric.HasZero || metric.Heaviest <= 2*math.Round(lightest(g)*metric.Scale) {
		return g
	}
	units := func(weight float64) uint32 { return uint32(math.Round(weight * metric.Scale)) }
	core := largestHubs(g)
	from := walkFromHubs(watch, g, core, g.In, units)
	to := from
	if g.Directed() {
		to = walkFromHubs(watch, g, core, g.Out, units)
	}
	var needed []graph.Edge
	for e := range g.Edges() {
		watch.Spend(0)
		detour := uint32(noWalk)
		for h := range hubs {
			detour = min(detour, to[e.From][h]+from[e.To][h])
		}
		if units(e.Weight) <= detour {
			needed = append(needed, e)
		}
	}
	if g.NumEdges()-len(needed) <= g.NumEdges()/pruneShare {
		return g
	}
	sparse, _ := graph.New(g.Bound(), g.Directed(), needed)
	var absent []graph.Change
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) {
			absent = append(absent, graph.Change{Op: graph.RemoveVertex, From: v})
		}
	}
	sparse.Apply(absent, 1)
	return sparse
}

func largestHubs(g *graph.Graph) (largest []graph.Vertex) {
	for v := range graph.Vertex(g.Bound()) {
		at, _ := slices.BinarySearchFunc(largest, degree(g, v), func(hub graph.Vertex, d int) int { return cmp.Compare(d, degree(g, hub)) })
		if at < hubs {
			largest = slices.Insert(largest, at, v)
			largest = largest[:min(len(largest), hubs)]
		}
	}
	return largest
}

// walkFromHubs finds short walks along the arcs by which a vertex derives its lengths from its neighbours'.
func walkFromHubs(watch *interrupt.Watch, g *graph.Graph, core []graph.Vertex, arcs func(graph.Vertex) ([]graph.Vertex, []float64), units func(float64) uint32) []hubWalks {
	walks := slices.Repeat([]hubWalks{hubWalks(slices.Repeat([]uint32{noWalk}, hubs))}, g.Bound())
	for h, v := range core {
		walks[v][h] = 0
	}
	for range corePasses {
		for v := range walks {
			neighbours, weights := arcs(graph.Vertex(v))
			watch.Spend(len(neighbours))
			for i, u := range neighbours {
				weight := units(weights[i])
				for h := range hubs {
					walks[v][h] = min(walks[v][h], walks[u][h]+weight)
				}
			}
		}
	}
	return walks
}
