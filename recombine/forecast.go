package recombine

import (
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
)

// Forecast returns about how many bytes the distances of g take over all workers, ghosts aside:
// while finished tiles are dropped, and if all are kept. It partitions nothing.
func Forecast(g *graph.Graph) (dropping, keeping int64) {
	const inFlight = 24
	s := searcher{graph: g, met: make([]uint32, g.Bound())}
	_, depth := s.orient()
	metric, total := dvr.NewMetric(g, 0), 0.0
	for e := range g.Edges() {
		total += e.Weight
	}
	// Shortest paths prefer light edges.
	metric.Expect(float64(depth) * max(lightest(g), total/float64(max(g.NumEdges(), 1))/2))
	tile, tiles := dvr.TileBytes(g.NumVertices()), metric.Tiles(g.NumVertices())
	return tile * int64(min(tiles, inFlight)), tile * int64(tiles)
}
