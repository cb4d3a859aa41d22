// Package driver keeps a sum over sources current on a crew of workers. What is summed is up to a [Measure], and
// what is done next is up to package planner.
//
// One goroutine owns the planner's state. It tells the planner what has happened, starts the actions that come back,
// and publishes what others may know. It never waits for anything else, so each call of a [Driver] is heard at once.
// Each action has a goroutine of its own. A job has the work to itself until it ends: the graph, the sums, and what
// is known of the workers. A preparation or an estimate reads the graph, and hands back what it has made.
//
// The sums of all finished targets live here, and not on the workers, so the loss of a worker costs little.
// Batches pile up in an inbox and are taken together as one, so the driver is at most one step behind however fast they come.
//
// Any fault but the loss of the crew, a panic included, ends the driver with that cause; see [Driver.Alive].
package driver
