package results

import (
	"cmp"

	"github.com/tidegraph/tidegraph/graph"
)

// Updaters holds the updaters' entries in a line of the timeline, or in the summary.
type Updaters struct {
	CC   *Components `json:"cc,omitempty"`
	MST  *Forest     `json:"mst,omitempty"`
	BCC  *Blocks     `json:"bcc,omitempty"`
	SSSP []Paths     `json:"sssp,omitzero"` // by source
}

// Merge adds the entries of other updaters for the same version.
func (u *Updaters) Merge(other Updaters) {
	u.CC = cmp.Or(other.CC, u.CC)
	u.MST = cmp.Or(other.MST, u.MST)
	u.BCC = cmp.Or(other.BCC, u.BCC)
	u.SSSP = append(u.SSSP, other.SSSP...)
}

// Restart is the method of a version that was computed afresh.
const Restart = "restart"

// Effort says how an updater reached a version.
type Effort struct {
	Seconds  float64 `json:"seconds"`  // without shipping and changing the graph
	Method   string  `json:"method"`   // as in --method, or Restart
	Strategy string  `json:"strategy"` // "update" or "recompute"
}

// Components is the entry of cc.
type Components struct {
	Effort
	Components int `json:"components"`
	Deletions
}

// Deletions counts the deleted edges that cc classified, and those that needed a repair.
type Deletions struct {
	Classified  int     `json:"deletions"`
	Unsafe      int     `json:"unsafe"`
	UnsafeShare float64 `json:"unsafe_share"` // 0 without deletions
}

// CountDeletions adds to the counts.
func (d *Deletions) CountDeletions(classified, unsafe int) {
	d.Classified += classified
	d.Unsafe += unsafe
	d.UnsafeShare = float64(d.Unsafe) / float64(max(d.Classified, 1))
}

// Forest is the entry of mst.
type Forest struct {
	Effort
	Edges  int     `json:"edges"`
	Weight float64 `json:"weight"`
}

// Blocks is the entry of bcc.
type Blocks struct {
	Effort
	Blocks      int `json:"blocks"`
	CutVertices int `json:"cut_vertices"`
	Bridges     int `json:"bridges"`
}

// Paths is the entry of sssp for one source.
type Paths struct {
	Effort
	Source  string       `json:"source"`
	Vertex  graph.Vertex `json:"-"`       // the source's id; NoVertex until it has one
	Reached int          `json:"reached"` // without the source
	Farness float64      `json:"farness"`
}
