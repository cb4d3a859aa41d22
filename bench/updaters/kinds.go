package main

import (
	"math/rand/v2"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
)

const (
	kindSize    = 100 // changes in a batch of one kind
	kindBatches = 7
)

// measureKinds times batches of one kind of change, for the subjects that keep a tree.
// It must come first, since a deletion may end an updater's insert-only form.
func (t *trial) measureKinds(r result) error {
	rooted := slices.DeleteFunc(slices.Clone(t.subjects), func(s *subject) bool { return s.inTree == nil })
	if len(rooted) == 0 {
		return nil
	}
	r.Threads, r.Size = t.threads, kindSize
	insertions := func(kind string, undo func(graph.Delta)) error {
		stream, err := t.draw(kindBatches, kindSize, 100)
		if err != nil {
			return err
		}
		t.reset()
		for _, batch := range stream {
			undo(t.apply(batch))
		}
		r.Kind, r.Insertions = kind, 100
		t.record(r, rooted)
		return nil
	}
	if err := insertions("insert-only", t.restart); err != nil {
		return err
	}
	pool := t.sampleEdges()
	r.Insertions = 0
	for _, s := range rooted {
		for _, tree := range []bool{false, true} {
			t.reset()
			for range kindBatches {
				if batch := deletions(&pool, func(u, v graph.Vertex) bool { return s.inTree(u, v) == tree }); len(batch) == kindSize {
					t.undo(t.apply(batch))
				}
			}
			if r.Kind = "non-tree deletions"; tree {
				r.Kind = "tree deletions"
			}
			t.record(r, []*subject{s})
		}
	}
	return insertions("insertions", t.undo)
}

// sampleEdges returns a uniform sample of the edges in random order.
func (t *trial) sampleEdges() (pool []graph.Edge) {
	const wanted = 200_000 // holds enough tree edges if they are one in a hundred
	random := rand.New(rand.NewPCG(t.seed, 0))
	for e := range t.graph.Edges() {
		if random.IntN(t.graph.NumEdges()) < wanted {
			pool = append(pool, e)
		}
	}
	random.Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
	return pool
}

// deletions uses up edges of the pool until kindSize of them fit.
func deletions(pool *[]graph.Edge, fits func(u, v graph.Vertex) bool) (batch []graph.Change) {
	for ; len(*pool) > 0 && len(batch) < kindSize; *pool = (*pool)[1:] {
		if e := (*pool)[0]; fits(e.From, e.To) {
			batch = append(batch, graph.Change{Op: graph.DeleteEdge, From: e.From, To: e.To})
		}
	}
	return batch
}
