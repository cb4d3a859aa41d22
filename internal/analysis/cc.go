package analysis

import (
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/tidegraph/tidegraph/algorithms/cc"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
)

var ccThreshold = NewOption(
	Flag{Name: "cc-threshold", Usage: "cc remembers up to `N` parents and neighbours of each vertex", Default: strconv.Itoa(cc.DefaultThreshold)},
	wholeNumber(1, cc.MaxThreshold))

var deletionFields = []results.Field{{Name: "deletions", Type: results.Integer}, {Name: "unsafe", Type: results.Integer}, {Name: "unsafe_share"}}

// ComponentsFile is the file of cc.
var ComponentsFile = results.File{Name: "components.csv", Columns: []results.Field{vertexColumn, {Name: "component", Type: results.Vertex}}}

var componentsAnalysis = &Analysis{
	Name: "cc", Default: true, Methods: []string{cc.Levels.String(), cc.RootedTree.String()}, Negative: true, Memory: perVertex("cc", 40),
	Flags:   []Flag{ccThreshold.Flag},
	Files:   []results.File{ComponentsFile},
	Kind:    updater.Kind{Undirected: true, Build: newComponents},
	Totals:  append([]results.Field{{Name: "components", Type: results.Integer, Label: "Components"}}, deletionFields...),
	Facts:   []results.Field{{Name: "component", Type: results.Vertex, Label: "Component"}},
	Changes: []List{{"joined", []string{"component", "into"}}, {"split", []string{"component", "from"}}},
	Overall: &Overall{Key: "cc_deletions", Fields: deletionFields, Values: func(sums updater.Values) updater.Values { return deletions(sums[1], sums[2]) }},
	Lines: func(reports []Report) []results.Line {
		lines := []results.Line{line("Components", "%s", humanize.Comma(int64(reports[0].Totals[0])))}
		if all, unsafe := reports[0].Sums[1], reports[0].Sums[2]; all > 0 {
			lines = append(lines, line("", "%.3g%% of %s needed a repair", 100*unsafe/all, count(all, "deletion", "")))
		}
		return lines
	},
}

func deletions(all, unsafe float64) updater.Values {
	return updater.Values{all, unsafe, unsafe / max(all, 1)}
}

type components struct {
	*cc.Components
	g      *graph.Graph
	last   cc.Stats
	naming *naming // nil unless watched
}

func newComponents(g *graph.Graph, spec updater.Spec, _ graph.Vertex, threads int) (updater.Updater, error) {
	options := cc.Options{Threads: threads, Strategy: spec.Strategy, Threshold: ccThreshold.Value(spec.Options)}
	for _, method := range []cc.Method{cc.Levels, cc.RootedTree} {
		if spec.Method == method.String() {
			options.Method = method
		}
	}
	c := &components{Components: cc.New(g, options), g: g}
	if spec.Watched {
		c.naming = new(naming)
		c.nameAll()
	}
	return c, nil
}

func (c *components) Apply(delta graph.Delta) (string, error) {
	if c.naming != nil {
		c.noteEnds(delta)
	}
	stats := c.Components.Apply(delta)
	if c.last = stats; stats.Recomputed {
		c.last = cc.Stats{} // a recomputation does not classify every deletion
	}
	if c.naming != nil {
		c.rename(delta, stats.Recomputed)
	}
	return methodThatRan(stats.Method.String(), stats.Recomputed), nil
}

func (c *components) Totals() updater.Values {
	return append(updater.Values{float64(c.Count())}, deletions(float64(c.last.Deletions), float64(c.last.Unsafe))...)
}

// Table names each component by its first member, since labels depend on past batches.
func (c *components) Table(string) results.Table {
	vertices, names := make([]graph.Vertex, 0, c.g.NumVertices()), make([]graph.Vertex, 0, c.g.NumVertices())
	first := make(map[graph.Vertex]graph.Vertex, c.Count())
	for v := range graph.Vertex(c.g.Bound()) {
		if !c.g.Has(v) {
			continue
		}
		label := c.Label(v)
		name, seen := first[label]
		if !seen {
			name, first[label] = v, v
		}
		vertices, names = append(vertices, v), append(names, name)
	}
	return results.Table{{Vertices: vertices}, {Vertices: names}}
}

func (c *components) Facts(v graph.Vertex) updater.Values {
	return updater.Values{results.ID(c.name(v))}
}
