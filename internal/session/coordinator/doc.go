// Package coordinator keeps a crew of workers at one version of a graph. It sees to membership, to the
// placement of updaters, to the turn of the rounds and to recovery, and knows nothing of what they compute.
//
// A caller drives a Session like this:
//
//	session, err := coordinator.Open(ctx, cluster) // the workers link up, while the graph may still be loading
//	err = session.Load(ctx, job)                   // the updaters are built, and the rounds begin
//	for batch := range batches {
//		version, err := session.Apply(ctx, batch) // the updaters are current; the rounds follow by themselves
//	}
//	err = session.Settle(ctx)                      // the rounds have ended
//	err = session.View(func(v *coordinator.View) error { ... })
//	session.Close()
//
// The workers of one epoch are a crew. The first fault of any of them ends the crew for good,
// and the session makes the next from those that remain and those that have joined:
//
//	linking ──► loading ──► working ──► lost, or outgrown by a late worker
//	   ▲                                  │
//	   └──────── evict, and wait for replacements ◄┘
//
// Each new crew is loaded from the session's own graph, and its rounds go on from the last checkpoint.
// A call that a loss cuts short is repeated on the next crew, so callers never see one. In the rounds
// the workers compute tiles, whose states package recombine describes.
package coordinator
