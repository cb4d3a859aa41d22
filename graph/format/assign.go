package format

import (
	"fmt"
	"slices"
	"strings"
)

// assign places the roles, and tells what became of named columns.
func (l *layout) assign(b *builder, roles []role, header []string) error {
	parsed := parseHeader(header)
	l.source, l.target = slices.Index(roles, roleSource), slices.Index(roles, roleTarget)
	l.weight, l.time, l.until = slices.Index(roles, roleWeight), slices.Index(roles, roleTime), slices.Index(roles, roleUntil)
	if l.signed = l.signed && l.weight >= 0 && l.time >= 0; !l.signed && b.opts.Unweighted {
		l.weight = -1
	}
	if other := slices.Index(roles[l.weight+1:], roleWeight); l.weight >= 0 && other >= 0 {
		first, second := header[l.weight], header[l.weight+1+other]
		return b.in.errorAt(0, "the columns %s and %s could both be the weight; pass %s or %s",
			quote(first), quote(second), columnsFlag("weight="+first), columnsFlag("weight="+second))
	}
	if b.opts.Timed && l.time < 0 {
		return b.in.errorAt(0, "--step needs a column of times; name it, as in --columns source,target,time")
	} else if !b.opts.Timed {
		if l.until = -1; !l.signed {
			l.time = -1
		}
	}
	l.minWidth = max(l.source, l.target, l.weight, l.time) + 1
	b.tabular, b.weighted = true, b.weighted || l.weight >= 0 && !b.opts.Unweighted
	l.findKind(b, header, parsed)
	l.findSides(b, header)
	if len(header) == 0 {
		return nil
	}
	if b.columns.listed == nil {
		if l.time >= 0 {
			b.timeHeading = header[l.time]
		}
		l.doubtEnds(b, header, parsed, roles)
		l.doubtWeight(b, header, parsed)
	}
	if l.weight >= 0 && l.weight < len(header) {
		b.hintStrength(header[l.weight])
	}
	uses := make([]string, len(header))
	for i, text := range header {
		use := "not used"
		switch {
		case l.uses(i):
			use = "the " + strings.Replace(string(roles[i]), string(roleUntil), "time at which the edge ends", 1)
		case i == l.kind && l.kindIsFlag:
			use = "the direction"
		case i == l.kind:
			use = "used only where it says Directed or Undirected"
		}
		uses[i] = fmt.Sprintf("%s is %s", quote(text), use)
	}
	b.notef("Column %s.", strings.Join(uses, ", "))
	return nil
}

func (l *layout) uses(column int) bool {
	return slices.Contains([]int{l.source, l.target, l.weight, l.time, l.until}, column)
}

// findKind finds a column "directed", or else Gephi's "Type".
func (l *layout) findKind(b *builder, header []string, parsed []heading) {
	l.kind = slices.IndexFunc(parsed, func(h heading) bool { return flagsArcs.MatchString(h.joined()) })
	if l.kindIsFlag = l.kind >= 0; !l.kindIsFlag {
		l.kind = headingIndex(header, "type")
	}
	switch {
	case l.kind < 0:
	case l.uses(l.kind), strings.EqualFold(header[l.kind], b.columns.named[roleSkip]):
		l.kind = -1
	case l.kindIsFlag:
		b.kindColumn = "The column " + quote(header[l.kind])
	default:
		b.kindColumn = "The Type column"
	}
}

// findSides keeps sources and targets apart if they are two sets of names.
func (l *layout) findSides(b *builder, header []string) {
	if b.opts.Bipartite {
		b.sides = bipartiteSides
	} else if max(l.source, l.target) < len(header) {
		if from, to := idSpace(header[l.source]), idSpace(header[l.target]); from != to {
			b.sides = [2]string{spacePrefix(from), spacePrefix(to)}
			b.notef("Sources and targets have different id spaces, so vertices are called %sID and %sID.", b.sides[0], b.sides[1])
		}
	}
}

// spacePrefix returns what the names in one of Neo4j's id spaces begin with.
func spacePrefix(space string) string {
	if space == "" {
		return "global:"
	}
	return space + ":"
}
