package recombine

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// Suite closeness measures the effect of these on its weighted scale-free graph.
const (
	// hubs is how many vertices are tried as the way round an edge. More find little more. The methods of hubWalks spell them out.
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
func pruned(ctx context.Context, g *graph.Graph, metric dvr.Metric) (_ *graph.Graph, err error) {
	defer interrupt.Catch(&err)
	watch := interrupt.NewWatch(ctx)
	watch.Check()
	if metric.LaneBits == 64 || metric.Heaviest <= 1 && !metric.HasZero || metric.Heaviest <= 2*math.Round(lightest(g)*metric.Scale) {
		return g, nil
	}
	units := func(weight float64) uint32 { return uint32(math.RoundToEven(weight * metric.Scale)) }
	core := largestHubs(g)
	from := walkFromHubs(watch, g, core, g.In, units)
	to := from
	if g.Directed() {
		to = walkFromHubs(watch, g, core, g.Out, units)
	}
	needed := unbeaten(watch, g, to, from, units)
	if g.NumEdges()-len(needed) <= g.NumEdges()/pruneShare {
		return g, nil
	}
	// Building cannot be cut short, but it does not read g, and so may be left to finish alone.
	built := make(chan *graph.Graph, 1)
	go func(n int, directed bool) {
		sparse, _ := graph.New(n, directed, needed)
		built <- sparse
	}(g.Bound(), g.Directed())
	var absent []graph.Change
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) {
			absent = append(absent, graph.Change{Op: graph.RemoveVertex, From: v})
		}
	}
	select {
	case sparse := <-built:
		sparse.Apply(absent, 1)
		return sparse, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// unbeaten returns the edges that are no heavier than any walk to a hub and on from there.
func unbeaten(watch *interrupt.Watch, g *graph.Graph, to, from []hubWalks, units func(float64) uint32) []graph.Edge {
	needed := huge.Make[graph.Edge](0, g.NumEdges())
	var ends []graph.Vertex
	var lengths []float64
	var onward []hubWalks
	for v := range graph.Vertex(g.Bound()) {
		heads, weights := g.Out(v)
		watch.Spend(len(heads))
		ends, lengths = ends[:0], lengths[:0]
		for i, head := range heads {
			if g.Directed() || v < head {
				ends, lengths = append(ends, head), append(lengths, weights[i])
			}
		}
		onward = fetch(onward, from, ends)
		for i := range onward {
			if units(lengths[i]) <= to[v].joined(&onward[i]) {
				needed = append(needed, graph.Edge{From: v, To: ends[i], Weight: lengths[i]})
			}
		}
	}
	return needed
}

// fetch copies the walks of some vertices into buffer. The loop is so short that its cache misses overlap.
func fetch(buffer, walks []hubWalks, vertices []graph.Vertex) []hubWalks {
	buffer = slices.Grow(buffer[:0], len(vertices))[:len(vertices)]
	for i, v := range vertices {
		buffer[i] = walks[v]
	}
	return buffer
}

// joined returns the shortest length of a walk to a hub and one onward from it.
func (w *hubWalks) joined(onward *hubWalks) uint32 {
	return min(noWalk, w[0]+onward[0], w[1]+onward[1], w[2]+onward[2], w[3]+onward[3], w[4]+onward[4], w[5]+onward[5], w[6]+onward[6], w[7]+onward[7])
}

// lower takes each walk of a neighbour that is shorter even with the arc between them.
func (w *hubWalks) lower(n *hubWalks, arc uint32) {
	w[0], w[1], w[2], w[3] = min(w[0], n[0]+arc), min(w[1], n[1]+arc), min(w[2], n[2]+arc), min(w[3], n[3]+arc)
	w[4], w[5], w[6], w[7] = min(w[4], n[4]+arc), min(w[5], n[5]+arc), min(w[6], n[6]+arc), min(w[7], n[7]+arc)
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
	walks, none := huge.Make[hubWalks](g.Bound(), g.Bound()), hubWalks(slices.Repeat([]uint32{noWalk}, hubs))
	for v := range walks {
		walks[v] = none
	}
	for h, v := range core {
		walks[v][h] = 0
	}
	var theirs []hubWalks
	for range corePasses {
		for v := range walks {
			neighbours, weights := arcs(graph.Vertex(v))
			watch.Spend(len(neighbours))
			theirs = fetch(theirs, walks, neighbours)
			for i := range theirs {
				walks[v].lower(&theirs[i], units(weights[i]))
			}
		}
	}
	return walks
}
