package format

import (
	"math"
	"strings"

	"github.com/tidegraph/tidegraph/graph"
)

// lengthOf turns a strength into a length. Rounding must not carry it past the limits of a weight.
func lengthOf(strength float64) float64 {
	return min(max(1/strength, graph.MinWeight), graph.MaxWeight)
}

// checkStrength refuses a weight on the current line that has no length under Options.Strength.
func (b *builder) checkStrength(weight float64) error {
	if !b.opts.Strength || weight > 0 {
		return nil
	}
	return b.in.errorf("the strength %g has no length, since --strength takes 1 / weight; remove the edge, or give it a strength above 0", weight)
}

// settleStrengths turns every weight into a length. Duplicates merge later, so the strongest stays.
func (b *builder) settleStrengths() error {
	if !b.opts.Strength || b.opts.Unweighted {
		return nil
	}
	if !b.weighted {
		b.warnf("--strength changes nothing, since the file gives no weights; name them with --columns weight=NAME.")
		return nil
	}
	for i, e := range b.edges {
		if e.Weight <= 0 { // from a reader that does not use add
			return b.in.errorAt(0, "the edge from %s to %s has the strength %g, and --strength needs strengths above 0",
				quote(b.names.Name(e.From)), quote(b.names.Name(e.To)), e.Weight)
		}
		if !math.IsInf(e.Weight, 1) {
			b.edges[i].Weight = lengthOf(e.Weight)
		}
	}
	for i, e := range b.events {
		if !e.deletes() {
			b.events[i].Weight = lengthOf(e.Weight)
		}
	}
	b.notef("The weights are strengths, so the length of an edge is 1 / weight.")
	return nil
}

// hintStrength warns if the heading or attribute of the weights suggests that larger means closer.
func (b *builder) hintStrength(name string) {
	if !b.opts.Strength && !b.opts.Unweighted && parseHeading(name).has(strengthWords) {
		b.warnf("The weights in %s are read as lengths, so larger means farther; if larger means closer, pass --strength.", quote(strings.ToLower(name)))
	}
}
