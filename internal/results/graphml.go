package results

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// attribute is a value that some vertices have, as XML text.
type attribute struct {
	name, kind, usual string
	values            map[graph.Vertex]string
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder never fails
	return escaped.String()
}

// attributes turns the sheets that have one row for a vertex into attributes.
func attributes(sheets []Sheet, names *graph.Names) (all []attribute) {
	for _, sheet := range sheets {
		if sheet.Columns[0].Name != "vertex" {
			continue
		}
		table := sheet.Tables[0]
		for i := min(1, len(table)-1); i < len(table); i++ {
			a := attribute{name: sheet.Columns[i].Name, kind: "double", values: map[graph.Vertex]string{}}
			if i == 0 { // a bare list of vertices
				a.name, a.kind, a.usual = sheet.Marks, "boolean", "<default>false</default>"
			} else if sheet.Columns[i].Type == Vertex {
				a.kind = "string"
			}
			for row, v := range table[0].Vertices {
				switch a.kind {
				case "boolean":
					a.values[v] = "true"
				case "string":
					a.values[v] = escape(names.Name(table[i].Vertices[row]))
				default:
					a.values[v] = strconv.FormatFloat(table[i].Numbers[row], 'g', -1, 64)
				}
			}
			all = append(all, a)
		}
	}
	return all
}

// WriteGraphML writes the graph with its names as labels, and its vertices' results as attributes.
func WriteGraphML(w io.Writer, g *graph.Graph, names *graph.Names, sheets []Sheet) error {
	out := bufio.NewWriter(w)
	write := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) } // Flush returns any error
	write("%s<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n", xml.Header)
	write("<key id=\"weight\" for=\"edge\" attr.name=\"weight\" attr.type=\"double\"/>\n")
	write("<key id=\"label\" for=\"node\" attr.name=\"label\" attr.type=\"string\"/>\n")
	all := attributes(sheets, names)
	for _, a := range all {
		write("<key id=%q for=\"node\" attr.name=%[1]q attr.type=%q>%s</key>\n", a.name, a.kind, a.usual)
	}
	write("<graph edgedefault=%q>\n", map[bool]string{true: "directed", false: "undirected"}[g.Directed()])
	for v := range graph.Vertex(g.Bound()) {
		if !g.Has(v) {
			continue
		}
		write("<node id=\"n%d\"><data key=\"label\">%s</data>", v, escape(names.Name(v)))
		for _, a := range all {
			if value, ok := a.values[v]; ok {
				write("<data key=%q>%s</data>", a.name, value)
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
