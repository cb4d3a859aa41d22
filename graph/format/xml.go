package format

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

var errLongToken = errors.New("a tag or text is longer than the limit of 64 MiB")

// xmlSource is the rest of an input, and stops a token that never ends.
type xmlSource struct {
	in     *input
	budget int
}

func (s *xmlSource) Read(p []byte) (int, error) {
	n, err := s.in.Read(p)
	if s.budget -= n; s.budget < 0 {
		return 0, errLongToken
	}
	// Lines that end in CR alone are counted too.
	for i := 0; i+1 < n; i++ {
		if p[i] == '\r' && p[i+1] != '\n' {
			p[i] = '\n'
		}
	}
	return n, err
}

// element is an open XML element.
type element struct {
	xml.StartElement
	line int
	text []byte // what it holds outside other elements
}

func (e *element) attribute(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// walkXML calls begin and end for each element. encoding/xml expands no entities but the five of
// XML itself and fetches nothing, so a file that declares its own is refused.
func walkXML(b *builder, begin, end func(*element) error) error {
	source := &xmlSource{in: b.in}
	decoder := xml.NewDecoder(source)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // decode has seen to it
	b.weightHint = "correct it, or pass --unweighted"
	var open []element
	for {
		source.budget = maxLineBytes
		token, err := decoder.Token()
		b.in.line, _ = decoder.InputPos()
		switch t := token.(type) {
		case xml.StartElement:
			if open = append(open, element{StartElement: t, line: b.in.line}); len(open) > deepestNesting {
				return b.in.errorf("elements are nested deeper than the limit of %d", deepestNesting)
			}
			err = begin(&open[len(open)-1])
		case xml.CharData:
			if last := len(open) - 1; last >= 0 && len(open[last].text) < longestQuoted {
				open[last].text = append(open[last].text, t...)
			}
		case xml.EndElement:
			b.in.line = open[len(open)-1].line
			err, open = end(&open[len(open)-1]), open[:len(open)-1]
		case xml.Directive:
			if strings.Contains(string(t), "ENTITY") {
				return b.in.errorf("the file declares XML entities, which are not expanded; write their text in their place")
			}
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return b.in.errorf("the XML is malformed or cut short: %s", syntax.Msg)
		} else if _, ok := errors.AsType[*Error](err); ok {
			return err
		} else if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return b.in.errorf("%v", err)
		}
	}
}

// graphMLReader keeps the attributes of the open nodes and edge, by their names in lower case.
type graphMLReader struct {
	*builder
	keys     map[string]string // names by id
	defaults map[string]string // of edges
	key      *element          // the open key, if it is for edges
	items    []map[string]string
	arcs     []bool // the default of each open graph
	graphs   int
}

func readGraphML(b *builder) error {
	r := graphMLReader{builder: b, keys: map[string]string{}, defaults: map[string]string{}}
	if err := walkXML(b, r.begin, r.end); err != nil || r.graphs > 0 {
		return err
	}
	return b.in.errorAt(0, "the file has no <graph>")
}

func (r *graphMLReader) begin(e *element) error {
	switch e.Name.Local {
	case "key":
		r.keys[e.attribute("id")] = strings.ToLower(cmp.Or(e.attribute("attr.name"), e.attribute("id")))
		if r.key = nil; e.attribute("for") != "node" && e.attribute("for") != "graph" {
			r.key = new(*e)
		}
	case "graph":
		if len(r.arcs) == 0 {
			if r.graphs++; r.graphs > 1 {
				return r.in.errorf("the file has a second graph; keep one in each file")
			}
		}
		r.arcs = append(r.arcs, strings.EqualFold(e.attribute("edgedefault"), "directed"))
	case "node", "edge":
		r.items = append(r.items, map[string]string{})
	case "hyperedge":
		return r.in.errorf("hyperedges are not supported; write them as plain edges")
	}
	return nil
}

func (r *graphMLReader) end(e *element) (err error) {
	last := len(r.items) - 1
	switch name := e.Name.Local; {
	case name == "default" && r.key != nil:
		r.defaults[r.keys[r.key.attribute("id")]] = strings.TrimSpace(string(e.text))
	case name == "data" && last >= 0:
		r.items[last][cmp.Or(r.keys[e.attribute("key")], strings.ToLower(e.attribute("key")))] = strings.TrimSpace(string(e.text))
	case name == "NodeLabel" && last >= 0: // yEd's
		r.items[last]["label"] = cmp.Or(r.items[last]["label"], strings.TrimSpace(string(e.text)))
	case name == "graph":
		if r.arcs[0] && len(r.edges) == 0 {
			r.declare(Directed, "The file")
		}
		r.arcs = r.arcs[:len(r.arcs)-1]
	case name == "node":
		err = r.declareNode(e.attribute("id"), cmp.Or(r.items[last]["label"], r.items[last]["name"]))
		r.items = r.items[:last]
	case name == "edge":
		arc := len(r.arcs) > 0 && r.arcs[len(r.arcs)-1]
		if own := e.attribute("directed"); own != "" {
			arc = own == "1" || strings.EqualFold(own, "true")
		}
		for name, value := range r.defaults {
			r.items[last][name] = cmp.Or(r.items[last][name], value)
		}
		err = r.link(e.attribute("source"), e.attribute("target"), r.chosenWeight(r.items[last]), arc)
		r.items = r.items[:last]
	}
	return err
}

func readGEXF(b *builder) error {
	usual, class, found := "", "", false
	titles, values := map[string]string{}, map[string]string{}
	err := walkXML(b, func(e *element) (err error) {
		switch e.Name.Local {
		case "graph":
			if usual, found = e.attribute("defaultedgetype"), true; e.attribute("mode") == "dynamic" {
				b.notef("The times in this dynamic graph are not used: it has all its edges at once.")
			}
		case "attributes":
			class = e.attribute("class")
		case "attribute":
			if class == "edge" {
				titles[e.attribute("id")] = e.attribute("title")
			}
		case "node":
			err = b.declareNode(e.attribute("id"), e.attribute("label"))
		case "edge":
			clear(values)
		case "attvalue":
			id := cmp.Or(e.attribute("for"), e.attribute("id"))
			values[strings.ToLower(cmp.Or(titles[id], id))] = e.attribute("value")
		}
		return err
	}, func(e *element) error {
		if e.Name.Local != "edge" {
			return nil
		}
		values["weight"] = cmp.Or(e.attribute("weight"), values["weight"])
		arc := strings.EqualFold(cmp.Or(e.attribute("type"), usual), "directed")
		return b.link(e.attribute("source"), e.attribute("target"), b.chosenWeight(values), arc)
	})
	if err == nil && !found {
		return b.in.errorAt(0, "the file has no <graph>")
	}
	return err
}

// chosenWeight returns the edge attribute that Options.Columns names, or else the first usual
// one that any edge has had. The attributes are by their names in lower case.
func (b *builder) chosenWeight(attributes map[string]string) string {
	for _, name := range []string{"weight", "value", "length", "distance", "cost"} {
		if b.weightName == "" && attributes[name] != "" && !b.opts.Unweighted {
			b.weightName = name
			b.notef("The attribute %s of the edges is their weight; choose another with --columns weight=NAME.", quote(name))
		}
	}
	return attributes[b.weightName]
}
