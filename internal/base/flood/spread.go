package flood

import (
	"unsafe"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

// narrowScatterCost is kernel.ScatterCost for narrow rows, whose gathering often ends early (suite updates).
const narrowScatterCost = 10

// Spread begins the next level: it moves the frontier's targets over one arc, into Next and Grown. A small frontier
// scatters them, and otherwise every row gathers them. It empties Frontier, and returns its work in arcs scattered.
func (f *Flood) Spread() (work int) {
	cost := kernel.ScatterCost
	if f.Width == 1 {
		cost = narrowScatterCost
	}
	spans, limit := f.Push.Spans, f.Pull.Live/cost
	for row := range f.Frontier.All() {
		work += int(spans[row].Count) + 1
		if work > limit {
			break
		}
	}
	switch {
	case work > limit && f.Width == 1:
		f.gatherNarrow()
	case work > limit:
		ops.Gather(Wide(f.Seen), Wide(f.Next), f.Pull.Spans, f.Pull.Ends, &f.Taken.Alive, f.Grown)
	case f.Width == 1:
		f.scatterNarrow()
	default:
		seen, next := Wide(f.Seen), Wide(f.Next)
		for row := range f.Frontier.All() {
			ops.Scatter(next, &seen[row], f.Push.EndsOf(row), f.Grown)
		}
	}
	clear(f.Frontier)
	f.Level++
	f.Taken = kernel.Level{}
	return min(work, limit)
}

// nonzero returns 1 unless x is 0. A branch in its place would mostly be mispredicted.
func nonzero(x uint64) uint64 { return (x | -x) >> 63 }

func (f *Flood) scatterNarrow() {
	next, grown := f.Next, f.Grown
	for row := range f.Frontier.All() {
		targets := f.Seen[row]
		for _, tail := range f.Push.EndsOf(row) {
			fresh := targets &^ next[tail]
			next[tail] |= fresh
			grown[tail/64] |= nonzero(fresh) << (tail % 64)
		}
	}
}

func (f *Flood) gatherNarrow() {
	spans, heads, alive := f.Pull.Spans, f.Pull.Ends, f.Taken.Alive[0]
	seen, next := f.Seen[:len(spans)], f.Next[:len(spans)]
	// Like the vector kernels, it trusts the arcs to stay within the rows.
	first := unsafe.Pointer(unsafe.SliceData(seen))
	at := func(row uint32) uint64 { return *(*uint64)(unsafe.Add(first, 8*uintptr(row))) }
	for row, had := range seen {
		if alive&^had == 0 {
			continue
		}
		has, ends := had, heads[spans[row].Start:][:spans[row].Count]
		for ; len(ends) >= 4 && alive&^has != 0; ends = ends[4:] {
			has |= at(ends[0]) | at(ends[1]) | at(ends[2]) | at(ends[3])
		}
		for _, head := range ends[:len(ends)%4] {
			has |= at(head)
		}
		next[row] = has
		f.Grown[row/64] |= nonzero(has^had) << (row % 64)
	}
}
