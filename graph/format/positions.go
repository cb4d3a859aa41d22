package format

import (
	"math"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// Position is where a file draws a vertex. Y grows upwards.
type Position struct{ X, Y float64 }

// axes are the names that a position's two numbers go by, the likeliest first.
var axes = []struct {
	x, y       string
	geographic bool
}{{"x", "y", false}, {"longitude", "latitude", true}, {"lon", "lat", true}, {"lng", "lat", true}, {"long", "lat", true}}

// place takes a vertex's position from its attributes, if they have one. A position is never a reason to refuse a file.
func (b *builder) place(v graph.Vertex, node attributes) {
	if !b.opts.Positions {
		return
	}
	if pos := strings.FieldsFunc(node["pos"], func(c rune) bool { return strings.ContainsRune("[](),! ", c) }); len(pos) >= 2 && node["x"] == "" {
		node["x"], node["y"] = pos[0], pos[1]
	}
	for _, axis := range axes {
		x, y := coordinate(node[axis.x]), coordinate(node[axis.y])
		if math.IsNaN(x + y) {
			continue
		}
		if axis.geographic && math.Abs(y) <= 90 {
			const pole, radians = 85, math.Pi / 180
			y = math.Asinh(math.Tan(max(-pole, min(y, pole))*radians)) / radians // Mercator's projection
		}
		if b.positions == nil {
			b.positions = map[graph.Vertex]Position{}
		}
		b.positions[v] = Position{x, y}
		return
	}
}

// placeNode is place for the vertex with an id.
func (b *builder) placeNode(id string, node attributes) {
	if v, ok := b.names.Lookup(oneLine(id)); ok {
		b.place(v, node)
	}
}

// coordinate is NaN for what is no number of a sensible size.
func coordinate(text string) float64 {
	x, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	if err != nil || math.Abs(x) > 1e100 {
		return math.NaN()
	}
	return x
}

// downwards returns a position whose y grows downwards, as on a screen.
func downwards(x, y string) attributes {
	return attributes{"x": x, "y": strconv.FormatFloat(-coordinate(y), 'g', -1, 64)}
}
