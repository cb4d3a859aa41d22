package dissect

import "github.com/tidegraph/tidegraph/internal/base/interrupt"

// layers finds separators among the layers of a breadth-first search. On
// regular grids these run diagonally, where they have the fewest vertices but
// so many edges that no edge cut comes near them.
type layers struct {
	watch   *interrupt.Watch
	reached []bool
	queue   []int32
}

// best returns the best layer around root in the connected graph g. It is valid until the next call.
func (l *layers) best(g *network, root int32) division {
	l.reached = filled(l.reached, g.size(), false)
	queue, reached := append(l.queue[:0], root), l.reached
	reached[root] = true
	var best division
	for first := 0; first < len(queue); {
		layer := divide(g, queue[first:], first)
		if first == 0 || layer.cost() < best.cost() {
			best = layer
		}
		first = len(queue)
		for _, v := range layer.separator {
			l.watch.Spend(g.degree(v))
			for _, u := range g.out(v) {
				if !reached[u] {
					queue, reached[u] = append(queue, u), true
				}
			}
		}
	}
	l.queue = queue
	return best
}
