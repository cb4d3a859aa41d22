// Package generate makes seeded random graphs, and streams of changes to them.
//
// Each graph generator returns the number of vertices and the edges, ready for
// graph.New. The same settings give the same edges on every machine, and
// adding weights does not change which edges there are.
package generate

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tidegraph/tidegraph/graph"
)

// maxSize is the most vertices, and the most edges, that a generator makes.
const maxSize = 1 << 30

// Weights is an inclusive range of uniformly drawn integer weights. The zero
// value gives every edge the weight 1.
type Weights struct {
	Min, Max int
}

func (w Weights) validate() error {
	if w.Min < 0 || w.Max < w.Min || w.Max > 1<<53 {
		return fmt.Errorf("weights %d-%d must be a rising range between 0 and 2^53", w.Min, w.Max)
	}
	return nil
}

// Shape and weights draw from separate streams of one seed.
const (
	shapeStream = iota + 1
	weightStream
	updateStream
	updateWeightStream
)

func (w Weights) orUnit() Weights {
	if w == (Weights{}) {
		return Weights{1, 1}
	}
	return w
}

func (w Weights) draw(random *rand.Rand) float64 {
	return float64(w.Min + random.IntN(w.Max-w.Min+1))
}

func (w Weights) assign(edges []graph.Edge, seed uint64) []graph.Edge {
	w = w.orUnit()
	random := rand.New(rand.NewPCG(seed, weightStream))
	for i := range edges {
		edges[i].Weight = w.draw(random)
	}
	return edges
}

// validateSize refuses a product of factors above maxSize, without overflow.
func validateSize(factors ...int) error {
	size := 1.0
	for _, factor := range factors {
		size *= float64(factor)
	}
	if size > maxSize {
		return fmt.Errorf("about %.0f edges are more than the limit of %d", math.Ceil(size), maxSize)
	}
	return nil
}
