package mst

import (
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/shared"
)

// evict cuts those of the edges that have not been displaced, and returns them with the child as From.
func (r *rootedForest) evict(leaving []graph.Edge) []graph.Edge {
	cuts := collect(r.threads, len(leaving), changeGrain, func(_, lo, hi int, list []graph.Edge) []graph.Edge {
		for _, e := range leaving[lo:hi] {
			if v := r.child(e.From, e.To); v != graph.NoVertex {
				list = append(list, graph.Edge{From: v, To: r.parent[v]})
			}
		}
		return list
	})
	shared.For(r.threads, len(cuts), changeGrain, func(thread, lo, hi int) {
		for _, e := range cuts[lo:hi] {
			r.hang(thread, e.From, e.From, 0)
		}
	})
	return cuts
}

// repair joins the pieces that the cuts have left by the lightest edges between them, and gives every tree its root.
func (r *rootedForest) repair(cuts []graph.Edge, b budget) bool {
	r.findTops()
	pieces := r.numberPieces(cuts)
	loose, claimants := r.survey()
	links, ok := r.findLinks(loose, pieces, b)
	if !ok || !r.splice(links, claimants, b) {
		return false
	}
	r.findRoots()
	return true
}

// findRoots gives the vertices of the last skeleton their ways to the roots. Every top whose way has changed is among them.
func (r *rootedForest) findRoots() {
	vertices := r.marks.members
	up, whole := make([]ascent, len(vertices)), make([]ascent, len(vertices))
	shared.For(r.threads, len(vertices), vertexGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			v := vertices[i]
			up[i] = firstAscent(graph.Vertex(i), graph.Vertex(r.marks.number(r.parent[v])), r.weight[v])
		}
	})
	ascend(r.threads, up, whole)
	shared.For(r.threads, len(vertices), vertexGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			r.toRoot[vertices[i]] = ascentTo(summit|vertices[endOf(whole[i])], peakOf(whole[i]))
		}
	})
}

// sizeStride is the distance between the vertices from which the sizes of pieces are estimated.
const sizeStride = 127

// numberPieces gives the top of each loose piece a number from 1 up in piece, and returns a number above those.
//
// About the largest piece of each tree is not loose, and is never searched: an edge to it is found from the other end.
// No edge joins pieces of different trees, so all that is not loose can count as the one piece 0.
func (r *rootedForest) numberPieces(cuts []graph.Edge) int {
	if len(cuts) == 0 {
		return 1
	}
	tops := &r.marks
	tops.reset(len(r.parent))
	shared.For(r.threads, len(cuts), changeGrain, func(_, lo, hi int) {
		for _, e := range cuts[lo:hi] {
			if tops.add(e.From); !tops.has(r.top(e.To)) {
				tops.add(r.top(e.To))
			}
		}
	})
	tops.seal(r.threads)
	var trees shared.UnionFind
	trees.Reset(len(tops.members))
	shared.For(r.threads, len(cuts), changeGrain, func(_, lo, hi int) {
		for _, e := range cuts[lo:hi] {
			trees.Union(tops.number(e.From), tops.number(r.top(e.To)))
		}
	})
	sizes, largest := make([]uint32, len(tops.members)), make([]uint32, len(tops.members))
	for v := 0; v < len(r.toTop); v += sizeStride {
		if top := endOf(r.toTop[v]); tops.has(top) {
			sizes[tops.number(top)]++
		}
	}
	for i := range uint32(len(sizes)) { // a set is named by its least member, which comes first
		if tree := trees.Find(i); tree == i || sizes[i] > sizes[largest[tree]] {
			largest[tree] = i
		}
	}
	pieces := 1
	for i, top := range tops.members {
		if largest[trees.Find(uint32(i))] != uint32(i) {
			r.piece[top] = uint32(pieces)
			pieces++
		}
	}
	return pieces
}

// survey passes over the vertices. It gives those of loose pieces their numbers, and lists them. It also
// returns the claimants: the vertex of the highest priority in each piece, unless that is its top.
func (r *rootedForest) survey() (loose, claimants []graph.Vertex) {
	outranked := make([][]graph.Vertex, r.threads)
	loose = collect(r.threads, len(r.toTop), 4*vertexGrain, func(thread, lo, hi int, list []graph.Vertex) []graph.Vertex {
		list = resized(list, hi-lo)
		count, piece, toRoot := 0, r.piece, r.toRoot
		for i, way := range r.toTop[lo:hi] {
			v, top := graph.Vertex(lo+i), endOf(way)
			list[count] = v
			count += oneIf(piece[top] != 0)
			if token(v).hash() > token(endOf(atomic.LoadUint64(&toRoot[top]))).hash() && outrank(&toRoot[top], v) == top {
				outranked[thread] = append(outranked[thread], top)
			}
		}
		for _, v := range list[:count] {
			if top := r.top(v); top != v {
				piece[v] = piece[top]
			}
		}
		return list[:count]
	})
	claimants = slices.Concat(outranked...)
	for i, top := range claimants {
		claimants[i] = endOf(r.toRoot[top])
	}
	return loose, claimants
}

// findLinks returns the edges that join the pieces, and leaves piece all 0. It goes in rounds, as a build does. Each joins pieces
// by the lightest edges of the loose vertices, and a piece that has reached piece 0 is not read again.
func (r *rootedForest) findLinks(loose []graph.Vertex, pieces int, b budget) (links []graph.Edge, ok bool) {
	s := spanning{g: r.g, tree: r.piece, contraction: contraction{threads: r.threads, trees: pieces}}
	for quota := quotaPerTree * pieces; len(loose) > 0; quota *= quotaGrowth {
		pivot, arcs := s.planLoose(loose, quota)
		ok = b.afford(looseSteps*len(loose) + arcs/arcsPerStep + crossingSteps*min(quota, arcs))
		var merged []uint32
		if ok {
			merged = s.contract(s.gatherLoose(loose, pivot))
		}
		last := !ok || pivot == afterAll
		loose = collect(r.threads, len(loose), vertexGrain, func(_, lo, hi int, list []graph.Vertex) []graph.Vertex {
			for _, v := range loose[lo:hi] {
				if last || merged[r.piece[v]] == merged[0] {
					r.piece[v] = 0
					continue
				}
				if r.piece[v] = merged[r.piece[v]]; r.piece[v] == 0 { // the two trade numbers
					r.piece[v] = merged[0]
				}
				list = append(list, v)
			}
			return list
		})
		if !ok {
			return nil, false
		}
	}
	return s.edges, true
}

// looseSamples is about how many vertices a round of findLinks is planned from, and how many of their arcs.
const looseSamples = 256

// planLoose returns an edge that about quota crossing arcs of the vertices precede, or afterAll if there are not many
// more than that. It also estimates the number of all their arcs.
func (s *spanning) planLoose(loose []graph.Vertex, quota int) (pivot graph.Edge, arcs int) {
	stride := len(loose)/looseSamples + 1
	for i := stride / 2; i < len(loose); i += stride {
		ends, _ := s.g.Out(loose[i])
		arcs += len(ends)
	}
	var sample []graph.Edge
	step, j := arcs/looseSamples+1, 0
	for i := stride / 2; i < len(loose); i += stride {
		u := loose[i]
		ends, weights := s.g.Out(u)
		for ; j < len(ends); j += step {
			if s.tree[ends[j]] != s.tree[u] {
				sample = append(sample, edgeOf(u, ends[j], weights[j]))
			}
		}
		j -= len(ends)
	}
	k := quota / (stride * step)
	if len(sample) <= k+k/excessShare {
		return afterAll, arcs * stride
	}
	slices.SortFunc(sample, compareEdges)
	return sample[k], arcs * stride
}

// gatherLoose returns the crossing edges up to pivot, given all the vertices outside tree 0.
func (s *spanning) gatherLoose(loose []graph.Vertex, pivot graph.Edge) chunks {
	lists, spares := make([][]crossing, (len(loose)+blockSize-1)/blockSize), make([][]crossing, s.threads)
	shared.For(s.threads, len(loose), blockSize, func(thread, lo, hi int) {
		// Loading the ends of each list in a loop of its own lets the cache misses overlap.
		var ends [blockSize][]graph.Vertex
		var weights [blockSize][]float64
		for i, u := range loose[lo:hi] {
			ends[i], weights[i] = s.g.Out(u)
		}
		sum, total := graph.Vertex(0), 0.0
		for i := range hi - lo {
			if last := len(ends[i]) - 1; last >= 0 {
				sum, total = sum+ends[i][0]+ends[i][last], total+weights[i][0]+weights[i][last/2]+weights[i][last]
			}
		}
		runtime.KeepAlive(float64(sum) + total)
		arcs := spares[thread][:0]
		for _, u := range loose[lo:hi] {
			arcs = s.appendArcs(arcs, u, pivot)
		}
		lists[lo/blockSize], spares[thread] = s.appendCrossings(nil, arcs, 0), arcs
	})
	return chunksOf(lists...)
}
