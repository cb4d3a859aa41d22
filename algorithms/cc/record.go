package cc

import (
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/internal/base/huge"
)

// A tag is the index of a component, or one of the marks below.
type tag uint32

const (
	absent   tag = math.MaxUint32 - iota // the id is no vertex
	nearSide                             // reached from the orphan under repair
	farSide                              // reached from the root of its component
)

// These rest on the range of an int64, and not on a benchmark.
const (
	// levelGap separates the levels of a breadth-first search. The room between
	// them lets a repair fit a detour in without moving what hangs from it.
	levelGap = 1 << 24
	// maxLevel bounds the magnitude of levels between batches, far from overflow.
	maxLevel = 1 << 60
)

// rank is the place of a vertex in the order that links descend.
type rank struct {
	level  int64
	vertex graph.Vertex
}

func (a rank) before(b rank) bool {
	return a.level < b.level || a.level == b.level && a.vertex < b.vertex
}

// A record is all that is known of a vertex, side by side so that it costs one
// cache miss: its tag, the halves of its level, and its links, padded with NoVertex.
type record []graph.Vertex

const headerWords = 3

func (c *Components) record(v graph.Vertex) record {
	i := int(v) * c.stride
	return c.records[i : i+c.stride]
}

func (c *Components) rank(v graph.Vertex) rank { return rank{c.record(v).level(), v} }

// move gives v another level during a batch.
func (c *Components) move(v graph.Vertex, level int64) {
	c.record(v).setLevel(level)
	c.drifted = c.drifted || level > maxLevel || level < -maxLevel
}

// resize makes the records as many as the ids, and keeps the first so many words.
func (c *Components) resize(kept int) {
	if n := c.g.Bound(); n*c.stride > cap(c.records) {
		c.records = append(huge.Make[graph.Vertex](0, huge.WithSpare(n)*c.stride), c.records[:kept]...)
		c.meter.Spend(auto.Work(kept/c.stride) * copyWork)
	}
	c.records = c.records[:c.g.Bound()*c.stride]
}

// grow gives every id below the graph's bound a record.
func (c *Components) grow() {
	old := len(c.records)
	c.resize(old)
	for i := old; i < len(c.records); i += c.stride {
		record(c.records[i:]).setTag(absent)
	}
	c.meter.Spend(auto.Work((len(c.records)-old)/c.stride) * copyWork)
}

func (r record) tag() tag              { return tag(r[0]) }
func (r record) setTag(t tag)          { r[0] = graph.Vertex(t) }
func (r record) level() int64          { return int64(r[1]) | int64(r[2])<<32 }
func (r record) setLevel(level int64)  { r[1], r[2] = graph.Vertex(level), graph.Vertex(level>>32) }
func (r record) slots() []graph.Vertex { return r[headerWords:] }
func (r record) linked() bool          { return r[headerWords] != graph.NoVertex }
func (r record) full() bool            { return r[len(r)-1] != graph.NoVertex }

func (r record) links() []graph.Vertex {
	if i := slices.Index(r.slots(), graph.NoVertex); i >= 0 {
		return r.slots()[:i]
	}
	return r.slots()
}

// truncate forgets all but the first n links.
func (r record) truncate(n int) {
	for i := headerWords + n; i < len(r); i++ {
		r[i] = graph.NoVertex
	}
}

// link remembers w, if it is new and there is room.
func (r record) link(w graph.Vertex) {
	for i, old := range r.slots() {
		if old == w || old == graph.NoVertex {
			r.slots()[i] = w
			return
		}
	}
}

// unlink forgets w, which must be a link.
func (r record) unlink(w graph.Vertex) {
	links := r.links()
	last := len(links) - 1
	links[slices.Index(links, w)] = links[last]
	links[last] = graph.NoVertex
}
