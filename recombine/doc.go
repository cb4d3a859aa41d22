// Package recombine computes all-pairs distances over workers that each hold one part of a graph.
//
// Most programs want the root package, [github.com/tidegraph/tidegraph], which drives this one.
// Use recombine to run the workers over a transport of your own.
//
// # Words
//
// A target is a vertex to which distances are measured. Every vertex is one, and the work is
// divided by target: a tile has the distances from all vertices to a few targets, 128 at most.
// Each worker holds the rows of a tile for its part and for its ghosts, the vertices of other
// parts that its arcs lead to. Package dvr (distance-vector routing) stores and relaxes them.
// A tally is one vertex's sums over the targets finished so far. A group is the workers that
// share one partition of the graph; different groups take different targets, and never talk.
//
// # The driving loop
//
// The coordinator makes a [Plan], and gives each worker its [Setup]:
//
//	plan := recombine.NewPlan(g, recombine.Options{Workers: workers, Keep: true})
//	setup := plan.Setup(worker)
//
// Each worker makes an [Engine], with a [Link] to each of the others. All go through the rounds
// at the same time, since a round waits for the rest of the group:
//
//	engine, err := recombine.NewEngine(setup, threads, links)
//	for err == nil && !engine.Done() {
//		_, err = engine.Round(0)
//	}
//	if err == nil {
//		reports[worker] = engine.Report()
//	}
//
// The coordinator then adds the reports up:
//
//	sums, err := recombine.Sums(g, reports)
//
// In a round each engine relaxes the tiles in flight, sends the boundary rows that changed to the
// workers that have them as ghosts, and hears from all others which tiles are quiet. Those are
// retired, and new ones admitted. Every decision follows from what all engines have heard, so they
// take it alike and need no leader. Nothing here has a socket or a clock.
//
// # Batches
//
// The plan turns a batch into an [Update] for each worker:
//
//	updates, ok := plan.Apply(g.Apply(batch, threads))
//	if !ok {
//		// Start again from NewPlan.
//	}
//
// The engines of a group take theirs between the same two rounds, Done or not, and go on as above:
//
//	err = engine.Apply(updates[worker])
//
// If updates can arrive while rounds run, each worker passes [Engine.Round] the number that it has
// received, and applies them up to the number that comes back.
//
// # Finished work
//
// Between two rounds, [Engine.Snapshot] gives what estimates need, and [Engine.Piece] the tallies
// of the finished targets. [Plan.Checkpoint] joins the pieces for [Options.Resume]. A caller may
// also keep those tallies current itself, and leave only the other targets to the engines:
//
//	piece := engine.Piece()               // add this to the caller's tallies
//	engine.Assign(recombine.Assignment{}) // forget all tiles and sums
//	// After any batches, each applied to the plan and the engines:
//	engine.Assign(plan.Unfinished(worker, isFinished))
//
// # The phases of a tile
//
// A tile has the same phase on all workers of its group. It is quiet after a round in which none
// of them had a row to send or work left. Its usual ways are these:
//
//	   +----> flooding ----> flooded -----+----> dropped
//	   |                                  |
//	pending ----> relaxing ---> checking -+----> kept
//	               ^    ^                          |
//	               |    +------- any other batch --+
//	               |                               |
//	           trimming <-- a batch that lengthens-+
//
// A flood computes several tiles at once by breadth-first search, and is recorded if they are to
// be kept. A batch lengthens if it deletes an edge or makes one heavier. In full:
//
//	From               To        When
//	pending            relaxing  there is room in the window and in memory
//	pending            flooding  the same, and a flood can compute the tile
//	trimming           relaxing  it is quiet
//	trimming           pending   the trim has cost too much
//	relaxing           checking  it is quiet
//	checking           relaxing  the lanes widen, because this tile or another has overflowed
//	checking           pending   it has overflowed, and waits for the others to finish
//	checking, flooded  kept      it is exact, Options.Keep is set, and memory allows
//	checking, flooded  dropped   it is exact, and is not kept
//	flooding           flooded   a level has reached nothing new
//	flooding, flooded  relaxing  a recorded flood is cut short by long paths, or by a batch under shared.Update
//	flooding, flooded  pending   any other flood is cut short
//	any held           trimming  a batch lengthens
//	checking, kept     relaxing  any other batch changes the graph
//	dropped            pending   a batch changes the graph
//	any held           pending   memory is short, or repairs do not pay
//	any                pending   Assign is called
//
// The engine is Done when every tile is kept or dropped.
package recombine
