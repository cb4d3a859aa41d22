package format

import (
	"cmp"
	"html"
	"regexp"
	"slices"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// attributes are those of one node or edge, by their names in lower case.
type attributes map[string]string

// usualWeights are the attributes that can be the weight, the likeliest first.
var usualWeights = []string{"weight", "value", "length", "distance", "dist", "cost"}

// addAttributed adds an edge whose weight is among its attributes: the one that Options.Columns names,
// or else the likeliest that any edge has. The order of the edges does not change the choice.
func (b *builder) addAttributed(from, to graph.Vertex, edge attributes) error {
	name := strings.ToLower(b.columns.named[roleWeight])
	guessed := name == "" && !b.opts.Unweighted
	if guessed {
		b.chooseWeightAttribute(edge)
		name = b.weightName
	}
	if name == "" {
		return b.add(graph.Edge{From: from, To: to, Weight: 1})
	}
	weight, err := b.optionalWeight(trim([]byte(edge[name])))
	if err == nil {
		err = b.checkStrength(weight)
	}
	if err != nil {
		if !guessed {
			return err
		}
		b.weightFault = cmp.Or(b.weightFault, err)
		weight = 1
	}
	return b.add(graph.Edge{From: from, To: to, Weight: weight})
}

// chooseWeightAttribute moves on to a likelier attribute, if the next edge has one.
func (b *builder) chooseWeightAttribute(edge attributes) {
	for _, name := range usualWeights {
		if edge[name] != "" && !slices.Contains(b.weightRivals, name) {
			b.weightRivals = append(b.weightRivals, name)
		}
	}
	best := slices.IndexFunc(usualWeights, func(name string) bool { return name == b.weightName || edge[name] != "" })
	if best >= 0 && usualWeights[best] != b.weightName {
		b.weightName, b.weightFault = usualWeights[best], nil
		for i := range b.edges { // none of them had it
			b.edges[i].Weight = 1
		}
	}
}

// fillDefaults gives an edge the defaults that could be its weight.
func (b *builder) fillDefaults(edge, defaults attributes) {
	for _, names := range [][]string{usualWeights, {strings.ToLower(b.columns.named[roleWeight])}} {
		for _, name := range names {
			if value, ok := defaults[name]; ok && edge[name] == "" {
				edge[name] = value
			}
		}
	}
}

// settleWeightAttribute ends what addAttributed began.
func (b *builder) settleWeightAttribute() error {
	if wanted := b.columns.named[roleWeight]; wanted != "" && len(b.edges) > 0 && !b.weighted && !b.opts.Unweighted {
		return b.in.errorAt(0, "no edge has the attribute %s that --columns names", quote(wanted))
	}
	b.hintStrength(b.columns.named[roleWeight])
	if rivals := slices.DeleteFunc(b.weightRivals, func(name string) bool { return name == b.weightName }); len(rivals) > 0 {
		b.warnf("The attribute %s of the edges is their weight, and %s is not used; to use it, pass --columns weight=%s.", quote(b.weightName), quote(rivals[0]), rivals[0])
	} else if b.weightName != "" {
		b.notef("The attribute %s of the edges is their weight; choose another with --columns weight=NAME.", quote(b.weightName))
	}
	return b.weightFault
}

var entity = regexp.MustCompile(`&#?\w+;`)

// unescape expands character entities. Unlike HTML, it leaves "&copy" without a semicolon alone.
func unescape(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return entity.ReplaceAllStringFunc(text, html.UnescapeString)
}

var lineBreak = regexp.MustCompile(`[ \t]*[\r\n][ \t\r\n]*`)

// oneLine turns the line breaks of a name into spaces, so that a change stream can refer to it.
func oneLine(name string) string {
	if !strings.ContainsAny(name, "\r\n") {
		return name
	}
	return lineBreak.ReplaceAllString(name, " ")
}

func isTrue(value string) bool { return value == "1" || strings.EqualFold(value, "true") }
