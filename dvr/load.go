package dvr

import (
	"fmt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/huge"
	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// census is what a first pass over a subgraph's arcs finds.
type census struct {
	heads             []uint32 // by arc: the row that it leads to
	leaving, entering []uint32 // by row
	uniform           bool     // all arcs have one weight
}

// load gives an index that has rows its first arcs. It counts them and then fills them in, in short loops whose
// cache misses overlap. Where floods may do all the work, it leaves out and in to weigh, which saves most of the memory.
func (x *index) load(arcs []graph.Edge, config *Config) error {
	c, err := x.count(arcs)
	if err != nil {
		return err
	}
	for _, e := range arcs {
		x.fingerprint += e.Hash()
	}
	x.mirrored = config.Undirected && len(x.own) == len(x.vertex)
	if len(arcs) == 0 || !c.uniform || !config.CanFlood() {
		x.fillWeighted(arcs, c, config.Metric)
		return nil
	}
	x.tails = newCompact(c.entering, len(arcs))
	for i, head := range c.heads {
		x.tails.ends[c.entering[head]] = x.row[arcs[i].From]
		c.entering[head]++
	}
	// Rising heads put the hubs first, after which a flood can often skip the rest.
	if x.heads = x.tails; !x.mirrored {
		x.heads = x.tails.transposed()
	}
	unit := config.Metric.arc(none, arcs[0].Weight)
	x.unweighed = &unit
	return nil
}

func (x *index) count(arcs []graph.Edge) (census, error) {
	c := census{huge.Make[uint32](len(arcs), len(arcs)), make([]uint32, len(x.vertex)), make([]uint32, len(x.vertex)), true}
	for i, e := range arcs {
		tail, head := x.rowOf(e.From), x.rowOf(e.To)
		if !x.owns(tail) || head == none {
			return c, errOutside(e)
		}
		c.heads[i], c.uniform = head, c.uniform && e.Weight == arcs[0].Weight
		c.leaving[tail]++
	}
	for _, head := range c.heads {
		c.entering[head]++
	}
	return c, nil
}

func errOutside(e graph.Edge) error {
	return fmt.Errorf("arc %d → %d lies outside the subgraph", e.From, e.To)
}

func (x *index) fillWeighted(arcs []graph.Edge, c census, metric Metric) {
	x.out = newAdjacency(c.leaving, len(arcs))
	var arc kernel.Arc
	for i, e := range arcs {
		if i == 0 || e.Weight != arcs[i-1].Weight {
			arc = metric.arc(none, e.Weight)
		}
		next := &c.leaving[x.row[e.From]]
		x.out.arcs[*next] = kernel.Arc{Row: c.heads[i], Step: arc.Step, Weight: arc.Weight}
		*next++
	}
	if x.mirrored {
		x.in = x.out
		return
	}
	x.in = newAdjacency(c.entering, len(arcs))
	for row := range uint32(len(x.vertex)) {
		for _, arc := range x.out.of(row) {
			x.in.arcs[c.entering[arc.Row]] = kernel.Arc{Row: row, Step: arc.Step, Weight: arc.Weight}
			c.entering[arc.Row]++
		}
	}
}

// weigh makes out and in, if load has left that. It must precede the use of any tile.
func (x *index) weigh() {
	if x.unweighed == nil {
		return
	}
	x.out = x.heads.weighted(*x.unweighed)
	if x.in = x.out; !x.mirrored {
		x.in = x.tails.weighted(*x.unweighed)
	}
	x.unweighed = nil
}

// prepareChange leaves out and in with memory of their own, and nothing that a change to them would outdate.
func (x *index) prepareChange() {
	if x.weigh(); x.mirrored {
		x.in, x.mirrored = x.out.clone(), false
	}
	x.heads, x.tails = compact{}, compact{}
}
