package format

import (
	"cmp"
	"maps"
	"strings"
)

// graphMLReader follows the elements of GraphML, flattening nested graphs.
type graphMLReader struct {
	*builder
	keys     map[string]string // the names of attributes, by id
	defaults attributes        // of edges
	edgeKey  string            // the name of the open key, if it is for edges
	items    []attributes      // of each open graph, node, port and edge
	arcs     []bool            // the default of each open graph
	inData   int               // the open <data> elements, inside which any markup is another tool's
}

func readGraphML(b *builder) error {
	r := graphMLReader{builder: b, keys: map[string]string{}, defaults: attributes{}}
	return walkXML(b, r.begin, r.end)
}

func (r *graphMLReader) begin(e *element) error {
	switch name := e.Name.Local; {
	case name == "data":
		r.inData++
	case r.inData > 0:
	case name == "key":
		title := strings.ToLower(cmp.Or(e.attribute("attr.name"), e.attribute("id")))
		r.keys[e.attribute("id")], r.edgeKey = title, ""
		if domain := cmp.Or(e.attribute("for"), "all"); domain == "edge" || domain == "all" {
			r.edgeKey = title
		}
	case name == "graph":
		r.arcs = append(r.arcs, strings.EqualFold(e.attribute("edgedefault"), "directed"))
		r.items = append(r.items, attributes{})
		if len(r.arcs) == 1 {
			return r.beginGraph()
		}
	case name == "node", name == "port", name == "edge":
		r.items = append(r.items, attributes{})
	case name == "hyperedge":
		return r.in.errorf("hyperedges are not supported; write them as plain edges")
	}
	return nil
}

func (r *graphMLReader) end(e *element) error {
	last := len(r.items) - 1
	switch name := e.Name.Local; {
	case name == "data":
		if r.inData--; r.inData == 0 && last >= 0 {
			key := cmp.Or(r.keys[e.attribute("key")], strings.ToLower(e.attribute("key")))
			r.items[last][key] = cmp.Or(e.content(), r.items[last][key])
		}
	case name == "NodeLabel" && last >= 0: // yEd's
		r.items[last]["label"] = cmp.Or(r.items[last]["label"], e.content())
	case name == "Geometry" && last >= 0: // likewise
		maps.Copy(r.items[last], downwards(e.attribute("x"), e.attribute("y")))
	case r.inData > 0:
	case name == "default" && r.edgeKey != "":
		r.defaults[r.edgeKey] = e.content()
	case name == "graph", name == "node", name == "port", name == "edge":
		item := r.items[last]
		r.items = r.items[:last]
		return r.endItem(e, item)
	}
	return nil
}

func (r *graphMLReader) endItem(e *element, item attributes) error {
	switch e.Name.Local {
	case "graph":
		if len(r.arcs) == 1 && r.arcs[0] {
			r.declare(Directed, "The file")
		}
		r.arcs = r.arcs[:len(r.arcs)-1]
	case "node":
		err := r.declareNode(e.attribute("id"), cmp.Or(item["label"], item["name"]))
		r.placeNode(e.attribute("id"), item)
		return err
	case "edge":
		arc := len(r.arcs) > 0 && r.arcs[len(r.arcs)-1]
		if own := e.attribute("directed"); own != "" {
			arc = isTrue(own)
		}
		r.fillDefaults(item, r.defaults)
		return r.link(e.attribute("source"), e.attribute("target"), item, arc)
	}
	return nil
}
