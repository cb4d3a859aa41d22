package format

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// jsonReader reads node-link JSON one node or link at a time. What an end of a link means is known
// only when the nodes are, and they may come last, so edges first join the entries of ends.
type jsonReader struct {
	*builder
	source  *boundedSource
	decoder *json.Decoder
	ends    *graph.Names
	worded  bool // an end is no JSON number
	hasIDs  bool // a node has an id
	wordIDs bool // an id is no JSON number
	arcs    bool
	seen    map[string]bool // the keys of the outermost object
}

func readJSON(b *builder) error {
	source := &boundedSource{in: b.in, budget: maxLineBytes}
	r := jsonReader{builder: b, source: source, decoder: json.NewDecoder(source), ends: graph.NewNames(), seen: map[string]bool{}}
	err := r.readObject()
	if _, ours := errors.AsType[*Error](err); ours {
		return err
	} else if err != nil {
		return b.in.errorAt(0, "the JSON is malformed or cut short after byte %d: %v", r.decoder.InputOffset(), err)
	}
	if !r.seen["links"] {
		return b.in.errorAt(0, `this JSON is not in node-link form: it needs one object with the lists "nodes" and "links" or "edges"`)
	}
	if _, err := r.decoder.Token(); !errors.Is(err, io.EOF) {
		return b.in.errorAt(0, "there is more after the JSON object; keep one graph in each file")
	}
	if r.arcs {
		b.declare(Directed, "The file")
		for i := range b.isArc {
			b.isArc[i] = true
		}
	}
	return r.resolveEnds()
}

func (r *jsonReader) readObject() error {
	if open, err := r.decoder.Token(); err != nil || open != json.Delim('{') {
		return err
	}
	for r.decoder.More() {
		r.source.budget = maxLineBytes
		token, err := r.decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		if key = strings.ToLower(key); key == "edges" {
			key = "links"
		}
		if r.seen[key] && (key == "nodes" || key == "links") {
			return r.in.errorAt(0, "there are two lists of %s; keep one", key)
		}
		r.seen[key] = true
		var value json.RawMessage
		switch key {
		case "nodes":
			err = r.readList("node", r.readNode)
		case "links":
			err = r.readList("link", r.readLink)
		default:
			err = r.decoder.Decode(&value)
			// The second is graphology's way to say it.
			r.arcs = r.arcs || key == "directed" && isTrue(jsonText(value)) || key == "options" && jsonText(jsonFields(value)["type"]) == "directed"
		}
		if err != nil {
			return err
		}
	}
	_, err := r.decoder.Token()
	return err
}

// readList names the entry at fault by its place, since the whole file is often one line.
func (r *jsonReader) readList(what string, read func(json.RawMessage) error) error {
	if open, err := r.decoder.Token(); err != nil {
		return err
	} else if open != json.Delim('[') {
		return r.in.errorAt(0, "this JSON is not in node-link form: its %ss are no list", what)
	}
	for place := 1; r.decoder.More(); place++ {
		r.source.budget = maxLineBytes
		var entry json.RawMessage
		if err := r.decoder.Decode(&entry); err != nil {
			return err
		}
		earlier := r.weightFault
		err := read(entry)
		if fault, ok := errors.AsType[*Error](cmp.Or(err, r.weightFault)); ok && !errors.Is(earlier, fault) {
			fault.Cause = what + " " + strconv.Itoa(place) + ": " + fault.Cause
		}
		if err != nil {
			return err
		}
	}
	_, err := r.decoder.Token()
	return err
}

// jsonFields returns an object's fields by their names in lower case, with those that some tools nest in it.
func jsonFields(object json.RawMessage) map[string]json.RawMessage {
	fields := map[string]json.RawMessage{}
	add := func(object json.RawMessage) {
		var own map[string]json.RawMessage
		if !bytes.HasPrefix(object, []byte("{")) || json.Unmarshal(object, &own) != nil {
			return
		}
		for _, key := range slices.Backward(slices.Sorted(maps.Keys(own))) {
			if lower := strings.ToLower(key); fields[lower] == nil {
				fields[lower] = own[key]
			}
		}
	}
	add(object)
	add(fields["data"])
	add(fields["attributes"])
	return fields
}

// jsonText returns a string's text, nothing for null, and any other value as it is written, without blanks.
func jsonText(value json.RawMessage) string {
	var text string
	if len(value) == 0 || (value[0] == '"' || value[0] == 'n') && json.Unmarshal(value, &text) == nil {
		return text
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, value) // the decoder has checked it
	return compact.String()
}

// jsonID returns a node's id or, failing that, its name, and whether that is a JSON number.
// An object stands for a node at the end of a link too, once D3 has laid the graph out.
func jsonID(node json.RawMessage) (id string, number bool) {
	if bytes.HasPrefix(node, []byte("{")) {
		fields := jsonFields(node)
		node = nil
		for _, key := range []string{"id", "key", "name", "label"} {
			if jsonText(node) == "" {
				node = fields[key]
			}
		}
	}
	return oneLine(jsonText(node)), isNumber(string(node))
}

func (r *jsonReader) readNode(node json.RawMessage) error {
	fields, place := jsonFields(node), strconv.Itoa(r.names.Len())
	id, number := jsonID(node)
	if r.opts.Positions {
		own := attributes{}
		for key, value := range fields {
			own[key] = jsonText(value)
		}
		r.place(graph.Vertex(r.names.Len()), own) // which is the vertex that it is about to be
	}
	if len(fields) > 0 && fields["id"] == nil && fields["key"] == nil || id == "" {
		return r.declareNode(place, id) // names need not differ, where links go by position
	}
	r.hasIDs, r.wordIDs = true, r.wordIDs || !number
	return r.declareNode(id, cmp.Or(jsonText(fields["label"]), jsonText(fields["name"])))
}

func (r *jsonReader) readLink(link json.RawMessage) error {
	fields, edge := jsonFields(link), attributes{}
	if fields["source"] == nil && fields["target"] == nil {
		fields["source"], fields["target"] = fields["from"], fields["to"]
	}
	source, sourceIsNumber := jsonID(fields["source"])
	target, targetIsNumber := jsonID(fields["target"])
	if source == "" || target == "" {
		return r.in.errorf(`it needs a "source" and a "target"`)
	}
	r.worded = r.worded || !sourceIsNumber || !targetIsNumber
	for key, value := range fields {
		edge[key] = jsonText(value)
	}
	r.isArc = append(r.isArc, isTrue(edge["directed"]))
	if err := r.addAttributed(r.ends.Intern(source), r.ends.Intern(target), edge); err != nil {
		return err
	}
	return r.admit(r.ends.Len(), len(r.edges)+int(r.ends.Size())/bytesPerEdge)
}

// resolveEnds reads the ends as ids, else as positions in the list of nodes, else as names.
func (r *jsonReader) resolveEnds() error {
	nodes := r.names.Len()
	named := map[string][]graph.Vertex{}
	for v, label := range r.labels {
		named[label] = append(named[label], v)
	}
	ids, positions, labels, differ := true, !r.worded, true, false
	for end := range graph.Vertex(r.ends.Len()) {
		text := r.ends.Name(end)
		v, isID := r.names.Lookup(text)
		place, isCount := count([]byte(text))
		ids, positions, labels = ids && isID, positions && isCount && place < nodes, labels && len(named[text]) == 1
		differ = differ || int(v) != place
	}
	byPosition := positions && !ids
	byLabel := labels && !positions && (!ids || !r.hasIDs)
	switch {
	case byPosition && !r.wordIDs:
		r.warnf("The ends of the links are read as positions in the list of nodes, from 0, because some are no node's id.")
	case ids && positions && differ && (r.wordIDs || !r.seen["multigraph"]): // NetworkX writes that key, and means ids
		r.warnf("The ends of the links are read as ids, though they could be positions in the list of nodes; if they are, rename the nodes' \"id\" to \"name\".")
	case !r.hasIDs && nodes > 0 && !r.worded && !positions && !byLabel:
		return r.in.errorAt(0, "the nodes have no ids, and not every link's end is a position from 0 to %d", nodes-1)
	}
	vertices := make([]graph.Vertex, r.ends.Len())
	for end := range vertices {
		switch text := r.ends.Name(graph.Vertex(end)); {
		case byPosition:
			place, _ := count([]byte(text))
			vertices[end] = graph.Vertex(place)
		case (byLabel || !r.hasIDs && r.worded) && len(named[text]) == 1:
			vertices[end] = named[text][0]
		case !r.seen["nodes"]:
			vertices[end] = r.names.Intern(text)
		default:
			vertices[end] = r.mention(text)
		}
	}
	for i, e := range r.edges {
		r.edges[i].From, r.edges[i].To = vertices[e.From], vertices[e.To]
	}
	return nil
}
