package format

import (
	"bytes"
	"cmp"
	"strings"
)

// deepestNesting bounds the lists of GML and the elements of XML.
const deepestNesting = 100

// gmlReader follows the keys and values of GML without recursion.
type gmlReader struct {
	*builder
	rest    []byte     // of the present line
	open    []string   // the keys of the lists that are open
	item    attributes // the values of the open node or edge
	arcs    bool
	ownKind []bool // by edge: it says itself whether it is directed, as in Gephi's mixed graphs
}

func readGML(b *builder) error {
	r := gmlReader{builder: b, item: attributes{}}
	for {
		key, quoted, err := r.token()
		if err != nil {
			return err
		}
		if key == "" && !quoted {
			break
		}
		if err := r.readPair(strings.ToLower(key)); err != nil {
			return err
		}
	}
	if len(r.open) > 0 || !b.hasGraph {
		return b.in.errorf("the file ends before its graph does; it is cut short, or a ] is missing")
	}
	// The direction may be given after the edges.
	for i, own := range r.ownKind {
		if !own {
			b.isArc[i] = r.arcs
		}
	}
	if r.arcs {
		b.declare(Directed, "The file")
	}
	return nil
}

// token returns a bracket, a word or a string, and an empty word at the end.
func (r *gmlReader) token() (text string, quoted bool, err error) {
	for r.rest = trim(r.rest); len(r.rest) == 0 || r.rest[0] == '#'; r.rest = trim(r.rest) {
		var ok bool
		if r.rest, ok = r.in.next(); !ok {
			return "", false, nil
		}
	}
	if r.rest[0] == '"' {
		return r.quoted()
	}
	end := bytes.IndexAny(r.rest, " \t[]\"")
	if end < 0 {
		end = len(r.rest)
	}
	text, r.rest = string(r.rest[:max(end, 1)]), r.rest[max(end, 1):]
	return text, false, nil
}

func (r *gmlReader) quoted() (string, bool, error) {
	var text []byte
	began := r.in.line
	for r.rest = r.rest[1:]; len(text) < longestQuoted; text = append(text, ' ') {
		part, rest, closed := bytes.Cut(r.rest, []byte(`"`))
		if text, r.rest = append(text, part...), rest; closed {
			return unescape(string(text)), true, nil
		}
		if r.rest, closed = r.in.next(); !closed {
			break
		}
	}
	return "", false, r.in.errorAt(began, "the string has no closing quote")
}

// inItem reports whether a node or an edge of the graph is the innermost open list.
func (r *gmlReader) inItem() bool {
	return len(r.open) == 2 && r.open[0] == "graph" && (r.open[1] == "node" || r.open[1] == "edge")
}

func (r *gmlReader) readPair(key string) error {
	if key == "]" {
		return r.closeList()
	}
	value, quoted, err := r.token()
	switch {
	case err != nil:
		return err
	case key == "[" || !quoted && (value == "" || value == "]"):
		return r.in.errorf("the key %s has no value; the file is cut short or malformed", quote(key))
	case !quoted && value == "[":
		r.open = append(r.open, key)
		if len(r.open) > deepestNesting {
			return r.in.errorf("lists are nested deeper than the limit of %d", deepestNesting)
		}
		if len(r.open) == 1 && key == "graph" {
			return r.beginGraph()
		}
	case r.inItem(), len(r.open) == 3 && r.open[1] == "node" && r.open[2] == "graphics" && (key == "x" || key == "y"):
		r.item[key] = value
	case len(r.open) == 1 && r.open[0] == "graph" && key == "directed":
		r.arcs = isTrue(value)
	}
	return nil
}

func (r *gmlReader) closeList() (err error) {
	if len(r.open) == 0 {
		return r.in.errorf("this ] closes nothing")
	}
	if item := r.item; r.inItem() {
		if r.open[1] == "node" {
			err = r.declareNode(item["id"], cmp.Or(item["label"], item["name"]))
			r.placeNode(item["id"], item)
		} else {
			err = r.link(item["source"], item["target"], item, isTrue(item["directed"]))
			r.ownKind = append(r.ownKind, item["directed"] != "")
		}
		clear(item)
	}
	r.open = r.open[:len(r.open)-1]
	return err
}
