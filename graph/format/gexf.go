package format

import (
	"cmp"
	"strings"
)

// gexfReader follows the elements of GEXF, flattening nested nodes.
type gexfReader struct {
	*builder
	found    bool
	usual    string            // the default type of edges
	forEdges bool              // the attributes being declared are those of edges
	title    string            // of the last such attribute
	titles   map[string]string // of all such attributes, by id
	defaults attributes
	edge     attributes // of the open edge
}

func readGEXF(b *builder) error {
	r := gexfReader{builder: b, titles: map[string]string{}, defaults: attributes{}, edge: attributes{}}
	if err := walkXML(b, r.begin, r.end); err != nil || r.found {
		return err
	}
	return b.in.errorAt(0, "the file has no <graph>")
}

func (r *gexfReader) begin(e *element) error {
	switch e.Name.Local {
	case "graph":
		if r.found {
			return r.in.errorf(secondGraph)
		}
		if r.usual, r.found = e.attribute("defaultedgetype"), true; strings.EqualFold(r.usual, "directed") {
			r.declare(Directed, "The file")
		}
		if e.attribute("mode") == "dynamic" {
			r.notef("The times in this dynamic graph are not used: it has all its edges at once.")
		}
	case "attributes":
		r.forEdges = e.attribute("class") == "edge"
	case "attribute":
		if r.forEdges {
			r.title = strings.ToLower(cmp.Or(e.attribute("title"), e.attribute("id")))
			r.titles[e.attribute("id")] = r.title
		}
	case "node":
		return r.declareNode(e.attribute("id"), e.attribute("label"))
	case "edge":
		clear(r.edge)
	case "attvalue":
		id := cmp.Or(e.attribute("for"), e.attribute("id"))
		r.edge[cmp.Or(r.titles[id], strings.ToLower(id))] = e.attribute("value")
	}
	return nil
}

func (r *gexfReader) end(e *element) error {
	switch e.Name.Local {
	case "default":
		if r.forEdges {
			r.defaults[r.title] = e.content()
		}
	case "edge":
		r.edge["weight"] = cmp.Or(e.attribute("weight"), r.edge["weight"])
		r.fillDefaults(r.edge, r.defaults)
		arc := strings.EqualFold(cmp.Or(e.attribute("type"), r.usual), "directed")
		return r.link(e.attribute("source"), e.attribute("target"), r.edge, arc)
	}
	return nil
}
