package recombine

import (
	"context"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/interrupt"
)

// These only shape a forecast. They are guesses, which no benchmark measures.
const (
	// typicalInFlight is how many tiles a run holds while it drops the finished ones.
	typicalInFlight = 24
	// pathWeightRatio is the weight of an edge on a shortest path, beside the mean. Such paths prefer light edges.
	pathWeightRatio = 0.5
)

// Forecast returns about how many bytes the distances of g take over all workers, ghosts aside:
// while finished tiles are dropped, and if all are kept. It partitions nothing.
func Forecast(g *graph.Graph) (dropping, keeping int64) {
	_, depth := newSearcher(interrupt.NewWatch(context.Background()), g).orient()
	metric, total := dvr.NewMetric(g, 0), 0.0
	for e := range g.Edges() {
		total += e.Weight
	}
	metric.Expect(float64(depth) * max(lightest(g), total/float64(max(g.NumEdges(), 1))*pathWeightRatio))
	tile, tiles := dvr.TileBytes(g.NumVertices()), metric.Tiles(g.NumVertices())
	return tile * int64(min(tiles, typicalInFlight)), tile * int64(tiles)
}
