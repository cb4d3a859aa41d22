package sweep

import (
	"slices"

	"github.com/tidegraph/tidegraph/internal/search/sweep/lanes"
)

// keptArcs holds the shortcuts that sweeps follow in one direction, for both graphs. They share the arcs
// of each place that the batch leaves alone. A place that it changes is written again at the end of the arrays.
type keptArcs struct {
	nodes   [2][]lanes.Node // by version and place
	changed []uint32        // the places whose two nodes differ
	live    int             // arcs of the graph after the batch

	arcs    []lanes.Arc
	lengths []float64
	start   int // of the arcs being written
}

func newKeptArcs(t *tree) keptArcs {
	nodes := make([]lanes.Node, len(t.depth))
	for p, depth := range t.depth {
		nodes[p].Depth = depth
	}
	// Roads keep about half of their shortcuts.
	room := len(t.heads) / 2
	return keptArcs{nodes: [2][]lanes.Node{slices.Clone(nodes), nodes}, arcs: make([]lanes.Arc, 0, room), lengths: make([]float64, 0, room)}
}

// begin, add and finish replace the arcs that a place has after the batch.
func (k *keptArcs) begin() { k.start = len(k.arcs) }

func (k *keptArcs) add(depth uint32, length float64) {
	k.arcs, k.lengths = append(k.arcs, lanes.Arc{Depth: depth, Units: saturated(length)}), append(k.lengths, length)
}

func (k *keptArcs) finish(p uint32) {
	node := &k.nodes[After][p]
	if arcs, lengths := k.of(*node); slices.Equal(arcs, k.arcs[k.start:]) && slices.Equal(lengths, k.lengths[k.start:]) {
		k.arcs, k.lengths = k.arcs[:k.start], k.lengths[:k.start]
		return
	}
	count := len(k.arcs) - k.start
	k.changed, k.live = append(k.changed, p), k.live+count-int(node.Count)
	node.Start, node.Count = uint32(k.start), uint32(count)
}

func (k *keptArcs) of(node lanes.Node) ([]lanes.Arc, []float64) {
	return k.arcs[node.Start:][:node.Count], k.lengths[node.Start:][:node.Count]
}

// saturated returns a length as a whole lane.
func saturated(length float64) uint32 { return uint32(min(length, lanes.Infinity)) }

// settle makes the graph after the batch the one before the next. Once enough arcs are unused, it puts
// the others back in the order in which sweeps read them.
func (k *keptArcs) settle() {
	const spareShare = 4
	if room := k.live + k.live/spareShare; len(k.arcs) > room {
		arcs, lengths := make([]lanes.Arc, 0, room), make([]float64, 0, room)
		for p, node := range k.nodes[After] {
			itsArcs, itsLengths := k.of(node)
			k.nodes[After][p].Start = uint32(len(arcs))
			arcs, lengths = append(arcs, itsArcs...), append(lengths, itsLengths...)
		}
		k.arcs, k.lengths = arcs, lengths
		copy(k.nodes[Before], k.nodes[After])
	}
	for _, p := range k.changed {
		k.nodes[Before][p] = k.nodes[After][p]
	}
	k.changed = nil
}
