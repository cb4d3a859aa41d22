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
func (t *trial) measureKinds(r result) {
	rooted := slices.DeleteFunc(slices.Clone(t.subjects), func(s *subject) bool { return s.treeTest() == nil })
	if len(rooted) == 0 {
		return
	}
	r.Threads, r.Size = t.threads, kindSize
	insertions := func(kind string, undo func(graph.Delta)) {
		stream := t.draw(kindBatches, kindSize, 100)
		t.reset()
		for _, batch := range stream {
			undo(t.apply(batch))
		}
		r.Kind, r.Insertions = kind, 100
		t.record(r, rooted)
	}
	insertions("insert-only", t.restart)
	pool := t.sampleEdges()
	r.Insertions = 0
	for _, s := range rooted {
		inTree := s.treeTest()
		for _, tree := range []bool{false, true} {
			t.reset()
			for range kindBatches {
				if batch := deletions(&pool, func(u, v graph.Vertex) bool { return inTree(u, v) == tree }); len(batch) == kindSize {
					t.undo(t.apply(batch))
				}
			}
			if r.Kind = "non-tree deletions"; tree {
				r.Kind = "tree deletions"
			}
			t.record(r, []*subject{s})
		}
	}
	insertions("insertions", t.undo)
}

// treeTest returns what tells whether an edge is in the forest of bcc or the tree of sssp. It is nil for other updaters.
func (s *subject) treeTest() func(u, v graph.Vertex) bool {
	switch tree := s.Updater.(type) {
	case interface{ InForest(u, v graph.Vertex) bool }:
		return tree.InForest
	case interface {
		Parent(graph.Vertex) graph.Vertex
	}:
		return func(u, v graph.Vertex) bool { return tree.Parent(u) == v || tree.Parent(v) == u }
	}
	return nil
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
