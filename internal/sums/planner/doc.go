// Package planner decides what is done next for a sum over sources, such as closeness. It is a pure function,
// [State.Next], from a state and an event to a state and some actions. It has no lock, clock, goroutine, socket or
// graph: package driver runs the actions, and tells it their outcomes and the time.
//
// The sums are exact once every vertex has been a target. These are the phases on the way there:
//
//	Starting ──► Surveying ◄──► Leading
//	              │  ▲  ├─────► Ordering ─────► back to Surveying, which now sweeps
//	              │  │  └─────► Partitioning ─► Loading ─► Running
//	              ▼  │                                        │
//	             Exact ◄──────────────────────────────────────┘
//
//	a batch:  Surveying, Running or Exact ──► Weighing ──► Patching, or a restart ──► Surveying
//	a loss:   any phase ──► Lost ──► Weighing if a batch was under way, or else Surveying
//
// Up to three actions are under way at once: one job, one preparation and one estimate. Only a job may touch the
// sums or change the graph. The other two read the graph, so no batch is taken while they last.
package planner
