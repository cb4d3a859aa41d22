package format

import (
	"cmp"
	"regexp"
	"strings"
)

// gexfReader follows the elements of GEXF, flattening nested nodes.
type gexfReader struct {
	*builder
	usual      string            // the default type of edges
	forEdges   bool              // the attributes being declared are those of edges
	title      string            // of the last such attribute
	titles     map[string]string // of all such attributes, by id
	defaults   attributes
	edge       attributes // of the open edge
	spells     []spell    // likewise
	timedNodes bool
	nodeTitles map[string]string // of the attributes of nodes, by id
	node       attributes        // of the open node
}

func readGEXF(b *builder) error {
	r := gexfReader{builder: b, titles: map[string]string{}, defaults: attributes{}, edge: attributes{}, nodeTitles: map[string]string{}, node: attributes{}}
	if err := walkXML(b, r.begin, r.end); err != nil {
		return err
	}
	r.endTimes()
	return nil
}

func (r *gexfReader) begin(e *element) error {
	switch e.Name.Local {
	case "graph":
		r.usual = e.attribute("defaultedgetype")
		if strings.EqualFold(r.usual, "directed") {
			r.declare(Directed, "The file")
		}
		if e.attribute("mode") == "dynamic" && !r.opts.Timed {
			r.notef("The times in this dynamic graph are not used: it has all its edges at once. --step replays them.")
		}
		return r.beginGraph()
	case "attributes":
		r.forEdges = e.attribute("class") == "edge"
	case "attribute":
		if r.forEdges {
			r.title = strings.ToLower(cmp.Or(e.attribute("title"), e.attribute("id")))
			r.titles[e.attribute("id")] = r.title
		} else {
			r.nodeTitles[e.attribute("id")] = strings.ToLower(e.attribute("title"))
		}
	case "spell", "slice":
		r.spells = append(r.spells, spellsOf(e)...)
	case "position":
		r.node["x"], r.node["y"] = e.attribute("x"), e.attribute("y")
	case "node":
		clear(r.node)
		r.spells = spellsOf(e)
		return r.declareNode(e.attribute("id"), e.attribute("label"))
	case "edge":
		clear(r.edge)
		r.spells = spellsOf(e)
	case "attvalue":
		id := cmp.Or(e.attribute("for"), e.attribute("id"))
		r.edge[cmp.Or(r.titles[id], strings.ToLower(id))] = e.attribute("value")
		r.node[r.nodeTitles[id]] = e.attribute("value")
	}
	return nil
}

func (r *gexfReader) end(e *element) error {
	switch e.Name.Local {
	case "default":
		if r.forEdges {
			r.defaults[r.title] = e.content()
		}
	case "node":
		r.placeNode(e.attribute("id"), r.node)
		r.timedNodes = r.timedNodes || len(r.spells) > 0
	case "edge":
		r.edge["weight"] = cmp.Or(e.attribute("weight"), r.edge["weight"])
		r.fillDefaults(r.edge, r.defaults)
		arc := strings.EqualFold(cmp.Or(e.attribute("type"), r.usual), "directed")
		if !r.opts.Timed || len(r.spells) == 0 {
			r.spells = append(r.spells[:0], spell{})
		}
		for _, s := range r.spells {
			if err := r.link(e.attribute("source"), e.attribute("target"), r.edge, arc); err != nil {
				return err
			}
			if err := r.addSpell(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// spell is a time for which an element exists. An empty bound is none.
type spell struct {
	start, end string
	// instant says that start is a timestamp, which like a row of a table has no end of its own.
	instant bool
}

var bracketed = regexp.MustCompile(`[\[(]([^\[\]()]*)[\])]`)

// spellsOf returns those that an element has in its attributes, in the forms of GEXF 1.1 to 1.3.
func spellsOf(e *element) (spells []spell) {
	bound := func(text string) string {
		if text = strings.TrimSpace(text); strings.HasSuffix(strings.ToLower(text), "infinity") {
			return ""
		}
		return text
	}
	if start, end := cmp.Or(e.attribute("start"), e.attribute("startopen")), cmp.Or(e.attribute("end"), e.attribute("endopen")); start+end != "" {
		spells = append(spells, spell{start: bound(start), end: bound(end)})
	}
	for _, interval := range bracketed.FindAllStringSubmatch(e.attribute("intervals"), -1) {
		start, end, _ := strings.Cut(interval[1], ",")
		spells = append(spells, spell{start: bound(start), end: bound(end)})
	}
	for stamp := range strings.FieldsFuncSeq(e.attribute("timestamp")+","+e.attribute("timestamps"), func(c rune) bool { return strings.ContainsRune("<>[],", c) }) {
		spells = append(spells, spell{start: strings.TrimSpace(stamp), instant: true})
	}
	return spells
}

// addSpell gives the last edge its event, if times are wanted.
func (r *gexfReader) addSpell(s spell) (err error) {
	switch edge := r.edges[len(r.edges)-1]; {
	case !r.opts.Timed:
	case s.instant:
		err = r.addEvent(edge, []byte(s.start), nil)
	case s.start != "":
		err = r.addEvent(edge, []byte(s.start), append([]byte{}, s.end...))
	default:
		e := event{Edge: edge, time: always}
		e.until, err = r.parseUntil([]byte(s.end))
		r.events = append(r.events, e)
	}
	return err
}

// endTimes draws the conclusions that need every event.
func (r *gexfReader) endTimes() {
	if len(r.events) == 0 {
		return
	}
	for i := range r.events { // a later edge may have changed which attribute is the weight
		r.events[i].Weight = r.edges[i].Weight
	}
	if r.timedNodes {
		r.warnf("The times of nodes are not used: a vertex comes with its first edge, and stays.")
	}
	const firstYear, second = 1000, 1e6
	if r.rereadTimes("2006", second, firstYear) {
		r.warnf("The times are whole numbers from %d to 2200, and are read as years.", firstYear)
	}
}
