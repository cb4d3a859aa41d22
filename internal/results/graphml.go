package results

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// attribute is a column of a table whose first column has the vertices.
type attribute struct {
	Field
	usual  string // the XML of its default
	values map[graph.Vertex]float64
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder never fails
	return escaped.String()
}

// attributes takes the columns of the sheets that have at most one row for a vertex.
// A name that is taken already gets that of its file in front.
func attributes(sheets []Sheet) (all []attribute) {
	taken := map[string]bool{"weight": true, "label": true}
	for _, sheet := range sheets {
		if sheet.Columns[0].Name != "vertex" || len(sheet.Tables) != 1 {
			continue
		}
		table := sheet.Tables[0]
		for i := min(1, len(table)-1); i < len(table); i++ {
			a := attribute{Field: sheet.Columns[i], values: map[graph.Vertex]float64{}}
			for row, v := range table[0].Vertices {
				a.values[v] = table[i].At(row)
			}
			if i == 0 { // a bare list of vertices
				a.Field = Field{Name: sheet.Marks, Type: Boolean}
				a.usual = "<default>false</default>"
			}
			if taken[a.Name] {
				a.Name = strings.TrimSuffix(sheet.Name, ".csv") + "_" + a.Name
			}
			if a.Name != "" && len(a.values) == table.Len() {
				taken[a.Name] = true
				all = append(all, a)
			}
		}
	}
	return all
}

func (a *attribute) text(x float64, names *graph.Names) string {
	switch a.Type {
	case Boolean:
		return strconv.FormatBool(x != 0 || a.usual != "")
	case Vertex:
		return escape(names.Name(graph.Vertex(x)))
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// WriteGraphML writes the graph with its names as labels, and its vertices' results as attributes.
func WriteGraphML(w io.Writer, g *graph.Graph, names *graph.Names, sheets []Sheet) error {
	out := bufio.NewWriter(w)
	write := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) } // Flush returns any error
	write("%s<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n", xml.Header)
	write("<key id=\"weight\" for=\"edge\" attr.name=\"weight\" attr.type=\"double\"/>\n")
	write("<key id=\"label\" for=\"node\" attr.name=\"label\" attr.type=\"string\"/>\n")
	all := attributes(sheets)
	kinds := [...]string{Number: "double", Integer: "double", Boolean: "boolean", Vertex: "string"}
	for _, a := range all {
		write("<key id=%q for=\"node\" attr.name=%[1]q attr.type=%q>%s</key>\n", a.Name, kinds[a.Type], a.usual)
	}
	write("<graph edgedefault=%q>\n", map[bool]string{true: "directed", false: "undirected"}[g.Directed()])
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) {
			continue
		}
		write("<node id=\"n%d\"><data key=\"label\">%s</data>", v, escape(names.Name(v)))
		for _, a := range all {
			if x, ok := a.values[v]; ok && !math.IsNaN(x) {
				write("<data key=%q>%s</data>", a.Name, a.text(x, names))
			}
		}
		write("</node>\n")
	}
	for e := range g.Edges() {
		write("<edge source=\"n%d\" target=\"n%d\"><data key=\"weight\">%v</data></edge>\n", e.From, e.To, e.Weight)
	}
	write("</graph>\n</graphml>\n")
	return out.Flush()
}
