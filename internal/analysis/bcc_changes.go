package analysis

import (
	"maps"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// cuts remembers the bridges and cut vertices of the last version, to tell which come and go.
type cuts struct {
	// known has each bridge with its earlier end first, and each cut vertex as a pair with itself.
	known   map[[2]graph.Vertex]bool
	changes [4]updater.Change
}

// compare looks at all that the last batch may have changed.
func (b *blocks) compare(delta graph.Delta, recomputed bool) {
	c, doubtful := b.cuts, b.Touched()
	if c.changes = [4]updater.Change{}; recomputed {
		doubtful = slices.AppendSeq(doubtful, maps.Keys(c.known))
	}
	for _, e := range delta.Edges {
		doubtful = append(doubtful, [2]graph.Vertex{e.From, e.To})
	}
	var changed [][2]graph.Vertex
	for _, pair := range doubtful {
		u, v := min(pair[0], pair[1]), max(pair[0], pair[1])
		pair = [2]graph.Vertex{u, v}
		switch is := u == v && b.IsCutVertex(u) || u != v && b.IsBridge(u, v); {
		case is == c.known[pair]:
			continue
		case is:
			c.known[pair] = true
		default:
			delete(c.known, pair)
		}
		changed = append(changed, pair)
	}
	for _, pair := range distinctPairs(changed) {
		list := 0
		if !c.known[pair] {
			list++
		}
		if pair[0] == pair[1] {
			c.changes[2+list].Add(pair[0])
		} else {
			c.changes[list].Add(pair[:]...)
		}
	}
}

func (b *blocks) Changes() []updater.Change { return slices.Clone(b.cuts.changes[:]) }
