// Package dvr keeps one worker's distance vectors. The name stands for distance-vector routing:
// as routers do, each vertex learns its distances from those of its neighbours, until none improves.
//
// Most programs want the root package, [github.com/tidegraph/tidegraph]. A [Table] only does what
// it is told, one tile at a time. Package recombine decides what, and carries rows between workers.
//
// # Words
//
// A target is a vertex to which distances are measured; for closeness, every vertex is one.
// A worker has a row for each vertex of its part and for each ghost, the far end of an arc that
// leaves the part. A row has a lane for each target, with the distance from its vertex to that target.
//
// Targets are independent of each other, so rows are cut into tiles of 128 bytes a row and stored
// tile by tile, and one vector instruction relaxes an arc for many targets. A finished tile is
// folded into each vertex's tally, its sums over the targets finished so far. The tile is then kept
// for later batches or dropped.
//
// # The driving loop
//
// A table that has the whole graph is driven like this:
//
//	for id := range table.Tiles() {
//		table.Start(id)
//		for quiet := false; !quiet; {
//			table.Relax(id, 0)
//			quiet = table.Relaxed(id)
//			table.Sent(id)
//		}
//		if table.Overflows(id) {
//			// Widen, and relax both halves of the tile again.
//		}
//		table.Settle(nil, []int{id})
//	}
//	tallies := table.Tallies()
//
// With several workers, each passes what [Table.AppendRows] gives to the others' [Table.Receive]
// before it calls Sent. A tile is then quiet, or free of overflow, only if it is so on all of them.
//
// # The states of a tile
//
//	State     Its entries are      Call                Next state
//	absent    not held             Start               blank
//	                               StartFlood          flooding
//	blank     leftovers            Relax               open
//	open      upper bounds         Relax, until quiet  exact, unless it Overflows
//	                               Widen               open, as two tiles
//	exact     distances            Settle, to keep     folded
//	                               Settle, to drop     absent, but in the tallies
//	folded    in the tallies too   Apply               open, or suspect if the change Lengthens
//	suspect   perhaps too small    Trim, until quiet   open
//	flooding  one bit a target     Flood, until quiet  flooding
//	                               Ground, EndFlood    exact, or open if the flood was cut short
//	                               EndFlood with sum   absent, but in the tallies
//
// Apply acts on open and exact tiles as on folded ones, and Discard makes a held tile absent.
// The caller keeps track of these states, and the table does not check them.
//
// The method follows Santos, Korah, Murugappan and Subramanian, "Efficient Anytime Anywhere
// Algorithms for Closeness Centrality in Large and Dynamic Graphs"; docs/closeness.md has the departures.
package dvr
