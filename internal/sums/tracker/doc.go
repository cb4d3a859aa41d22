// Package tracker keeps closeness current on a crew of workers.
//
// The sums of all finished targets live here, in a tally table, and not on the workers. The workers'
// engines (package recombine) only compute targets that are unfinished, and hand over their sums when
// they are done or a batch arrives. The tally table then follows the batch in one of three ways:
//
//	cover    search a cover of the changed pairs in both graphs, and patch the sums (package cover)
//	restart  empty the tally table, and have the engines compute every target
//	tiles    leave all sums with the engines, which keep their tiles and repair them
//
// The engines need a plan, which takes long on a large graph. Until there is one, a survey has searchers finish
// targets in random order. It does all of them where the graph can be swept, or a budget is short; see course.
//
// A batch only leaves its delta with Advance. One goroutine, in Run, takes all that have piled
// up as a single net change, and so is at most one step behind however fast they come. A step reads
// the graph under its lock, and then works without it. A live tracker, which serves queries, has a graph and a
// lock of its own, and posts each result as a Board that anyone may read at any time.
package tracker
