package results

import (
	"cmp"
	"encoding/json"

	"github.com/tidegraph/tidegraph/graph"
)

// Facts is what the updaters know of one vertex.
type Facts struct {
	CC   *ComponentFacts `json:"cc,omitempty"`
	MST  *ForestFacts    `json:"mst,omitempty"`
	BCC  *BlockFacts     `json:"bcc,omitempty"`
	SSSP []PathFacts     `json:"sssp,omitempty"`
}

// Named is a vertex whose id comes from a worker, and whose name from the coordinator. NoVertex has none.
type Named struct {
	ID   graph.Vertex
	Name *string
}

// MarshalJSON writes the name alone.
func (n Named) MarshalJSON() ([]byte, error) { return json.Marshal(n.Name) }

// ComponentFacts names a vertex's component as components.csv does.
type ComponentFacts struct {
	Component Named `json:"component"`
}

// ForestFacts has the root of a vertex's tree, and its edge towards that.
type ForestFacts struct {
	Tree   Named    `json:"tree"`
	Parent Named    `json:"parent"`
	Weight *float64 `json:"weight"`
}

// BlockFacts says whether a vertex is a cut vertex.
type BlockFacts struct {
	CutVertex bool `json:"cut_vertex"`
}

// PathFacts is a vertex's place in the tree of one source.
type PathFacts struct {
	Source   Named    `json:"source"`
	Distance *float64 `json:"distance"`
	Parent   Named    `json:"parent"`
}

// Merge adds the facts of other updaters.
func (f *Facts) Merge(other Facts) {
	*f = Facts{cmp.Or(other.CC, f.CC), cmp.Or(other.MST, f.MST), cmp.Or(other.BCC, f.BCC), append(f.SSSP, other.SSSP...)}
}

// Name fills in the names.
func (f *Facts) Name(names *graph.Names) {
	var all []*Named
	if f.CC != nil {
		all = append(all, &f.CC.Component)
	}
	if f.MST != nil {
		all = append(all, &f.MST.Tree, &f.MST.Parent)
	}
	for i := range f.SSSP {
		all = append(all, &f.SSSP[i].Source, &f.SSSP[i].Parent)
	}
	for _, n := range all {
		if int(n.ID) < names.Len() {
			n.Name = new(names.Name(n.ID))
		}
	}
}
