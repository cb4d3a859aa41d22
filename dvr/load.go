package dvr

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/adjacency"
	"github.com/tidegraph/tidegraph/internal/base/huge"
)

// load gives an index that has rows its first arcs. It counts them and then fills them in, in short loops whose
// cache misses overlap. Where floods may do all the work, it leaves the Arcs for later, which saves most of the memory.
func (x *index) load(arcs []graph.Edge, config *Config) error {
	heads := huge.Make[uint32](len(arcs), len(arcs))
	weighted := false
	for i, e := range arcs {
		heads[i] = x.rowOf(e.To)
		if !x.owns(x.rowOf(e.From)) || heads[i] == none {
			return errOutside(e)
		}
		if i == 0 || e.Weight != arcs[i-1].Weight {
			weighted = weighted || config.Metric.units(e.Weight) != 1
		}
	}
	for _, e := range arcs {
		x.fingerprint += e.Hash()
	}
	next := make([]uint32, len(x.vertex))
	for _, head := range heads {
		next[head]++
	}
	in := adjacency.Packed(nil, next)
	if weighted {
		in.Weigh()
	}
	for i, head := range heads {
		in.Ends[next[head]] = x.row[arcs[i].From]
		if weighted {
			in.Weights[next[head]] = config.Metric.units(arcs[i].Weight)
		}
		next[head]++
	}
	x.in = &arcList{List: in}
	x.out = x.in
	if !config.Undirected || len(x.own) < len(x.vertex) {
		// Rising heads put the hubs first, after which a flood can often skip the rest.
		x.out = &arcList{List: in.Transposed(nil, 1)}
	}
	if !config.CanFlood() {
		x.encode(&config.Metric)
		x.out.Ends, x.in.Ends = nil, nil
	}
	return nil
}

func errOutside(e graph.Edge) error {
	return fmt.Errorf("arc %d → %d lies outside the subgraph", e.From, e.To)
}

// encode must precede the use of any tile.
func (x *index) encode(metric *Metric) {
	x.out.encode(metric)
	x.in.encode(metric)
}

// prepareChange leaves out and in with memory of their own, and nothing that a change to their Arcs would outdate.
func (x *index) prepareChange(metric *Metric) {
	x.encode(metric)
	if x.in == x.out {
		x.in = x.out.clone()
	}
	x.out.Ends, x.in.Ends = nil, nil
	x.out.packed, x.in.packed = nil, nil
}
