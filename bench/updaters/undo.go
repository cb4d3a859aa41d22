package main

import "github.com/tidegraph/tidegraph/graph"

// undo returns the batch that undoes the edge changes of a delta.
func undo(d graph.Delta) []graph.Change {
	batch := make([]graph.Change, len(d.Edges))
	for i, c := range d.Edges {
		batch[i] = graph.Change{Op: graph.SetEdge, From: c.From, To: c.To, Weight: c.Old}
		if c.Inserted() {
			batch[i] = graph.Change{Op: graph.DeleteEdge, From: c.From, To: c.To}
		}
	}
	return batch
}
