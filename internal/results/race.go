package results

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/graph"
)

// Membership says how sure it is that the vertices of a ranking are the most central.
type Membership struct {
	// Contenders counts the vertices outside the ranking whose intervals reach those inside.
	Contenders int `json:"contenders"`
	// Confidence is a lower bound on the chance that no vertex outside scores above one inside, if errors are normal.
	Confidence float64 `json:"confidence"`
}

// bar returns the least score that the intervals of some vertices allow any of them.
func (t *ClosenessTable) bar(vertices []graph.Vertex) float64 {
	bar := math.Inf(1)
	for _, v := range vertices {
		bar = min(bar, t.Estimates[v].Closeness-t.Estimates[v].Error)
	}
	return bar
}

// membership adds up each vertex's chance to be on the wrong side of the bar of the top. That
// bounds the chance that any is, however their errors go together.
func (t *ClosenessTable) membership(top []graph.Vertex) Membership {
	if t.Estimates == nil || len(top) == len(t.Vertices) {
		return Membership{Confidence: 1}
	}
	// An error is so many standard deviations, and a gap of farGap errors adds nothing.
	const deviations, farGap = 1.96, 4
	var m Membership
	bar, doubt := t.bar(top), 0.0
	for _, v := range t.Vertices {
		e := &t.Estimates[v]
		gap := bar - e.Closeness
		if gap >= farGap*e.Error {
			continue
		}
		if slices.Contains(top, v) {
			gap = -gap
		} else if gap < e.Error {
			m.Contenders++
		}
		doubt += math.Erfc(gap/e.Error*deviations/math.Sqrt2) / 2
	}
	m.Confidence = max(1-doubt, 0)
	return m
}

// Race lists the estimated vertices that may belong to the ranking of a summary.
type Race struct {
	table *ClosenessTable
	// runners are inexact, and sorted by falling reach. Best has the highest of the least scores that are known, in falling order.
	runners []graph.Vertex
	best    []standing
}

type standing struct {
	vertex graph.Vertex
	least  float64
}

// A runner stays in the race while the bar is within raceErrors times its error. One error would leave
// each of many vertices a chance of one in forty.
const raceErrors = 2

// Race needs a table with estimates, which it leaves as it is.
func (t *ClosenessTable) Race() *Race {
	r := &Race{table: t}
	least := func(v graph.Vertex) float64 { return t.Estimates[v].Closeness - t.Estimates[v].Error }
	for _, v := range closeness.Top(t.Vertices, least, topCount) {
		r.best = append(r.best, standing{v, least(v)})
	}
	for _, v := range t.Vertices {
		if t.Estimates[v].Error > 0 && r.reach(v) > r.bar() {
			r.runners = append(r.runners, v)
		}
	}
	slices.SortStableFunc(r.runners, func(u, v graph.Vertex) int { return cmp.Compare(r.reach(v), r.reach(u)) })
	return r
}

func (r *Race) bar() float64 { return r.best[len(r.best)-1].least }

func (r *Race) reach(v graph.Vertex) float64 {
	return r.table.Estimates[v].Closeness + raceErrors*r.table.Estimates[v].Error
}

// Open reports whether some inexact vertex may still belong to the ranking.
func (r *Race) Open() bool { return len(r.runners) > 0 && r.reach(r.runners[0]) > r.bar() }

// Next takes out at most so many of those that may score highest.
func (r *Race) Next(count int) (next []graph.Vertex) {
	count = min(count, len(r.runners))
	next, r.runners = r.runners[:count], r.runners[count:]
	return next
}

// Settle gives a vertex its exact sums.
func (r *Race) Settle(v graph.Vertex, sums closeness.Sums) {
	r.best = slices.DeleteFunc(r.best, func(s standing) bool { return s.vertex == v })
	r.best = append(r.best, standing{v, r.table.Formula.Score(sums, len(r.table.Vertices))})
	slices.SortFunc(r.best, func(a, b standing) int { return cmp.Compare(b.least, a.least) })
	r.best = r.best[:min(len(r.best), topCount)]
}
