package format

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

var errTimesFirst = errors.New("the first column looks like times; if it is, pass --columns time,source,target, " +
	"and if it names vertices, pass --columns source,target,weight or --columns source,target")

// startsWithTimes reports whether the first of three or more columns holds times, and the second does not.
func (t table) startsWithTimes() bool {
	if len(t) == 0 || len(t[0]) < 3 || !t.all(0, looksLikeTime) {
		return false
	}
	// Ids of ten digits pass for Unix times, but then the targets have such ids too.
	return !slices.ContainsFunc(t.values(1), func(cell string) bool {
		return looksLikeTime(cell) || isNumber(cell) && len(cell) >= len(t[0][0])-1 && isNumber(t[0][0])
	})
}

// listsVertices reports whether a header and its rows describe one vertex each: an id, and then its traits.
func (t table) listsVertices(header []string) bool {
	first := 0
	if len(header) > 0 && (header[0] == "" || pandasIndex.MatchString(header[0])) {
		first = 1
	}
	if len(header) < first+2 || slices.ContainsFunc(header, isNumber) || t.mentions(header[first:first+1]) {
		return false
	}
	parsed := parseHeader(header[:min(len(header), mostHeadings)])
	id, trait := parsed[first], parsed[first+1]
	isID := vertexWords.MatchString(id.joined()) || len(id) == 2 && id[1] == "id" && (len(trait) == 1 || trait[0] == id[0])
	return isID && trait.endsIn(traitWords) && t.unique(first) && len(endPairs(parsed)) == 0
}

func (t table) refuseVertexTable(header []string) error {
	if !t.listsVertices(header) {
		return nil
	}
	return fmt.Errorf("the headings %s are those of a table of vertices; pass it with --vertices beside a file of edges, "+
		"or, if two of its columns do name vertices, pass --columns source=HEADING,target=HEADING", quote(strings.Join(header, ", ")))
}

// width returns the number of columns, given that the first row has lost so many empty cells at its end.
func (t table) width(lost int) int {
	width := len(t[0])
	for _, r := range t[1:] {
		if len(r) <= len(t[0])+lost {
			width = max(width, len(r))
		}
	}
	return width
}

// hasRowNames reports whether the first row is R's header, which has no field for the names of the rows.
// It takes more than the width to tell, since a header may as well lack its last heading.
func hasRowNames(rows []row, t table, separator byte) bool {
	header, body := t[0], t[1:]
	if len(header) < 2 || len(body) == 0 || slices.ContainsFunc(header, isNumber) || !body.unique(0) || body.mentions(header) {
		return false
	}
	counted, filled := true, false
	for i, r := range body {
		if len(r)+emptyAtEnd([]byte(rows[i+1].text), separator) != len(header)+1 {
			return false
		}
		counted, filled = counted && r[0] == strconv.Itoa(i+1), filled || len(r) > len(header)
	}
	if !filled { // the rows only end in a separator
		return false
	}
	wordsLast := !body.numeric(len(header))
	if strings.HasPrefix(rows[0].text, `"`) && strings.HasPrefix(rows[1].text, `"`) {
		return body.numeric(0) || wordsLast || parseHeading(header[len(header)-1]).role() == roleWeight
	}
	return counted && namesEnds(header) && (len(header) > 2 || wordsLast && !body.numeric(1))
}

// doubtPositions tells where rows without a header do not look like a source, a target and a weight.
func (l *layout) doubtPositions(b *builder, rows []row, body table) {
	const enoughRows, enoughValues = 20, 5
	if l.separator == blanks && !slices.ContainsFunc(rows, func(r row) bool { return separators(r.text, '|') != 1 }) {
		b.warnf("Blanks separate the fields, and | is part of a name; if | separates them, put the line source|target above the rows.")
	}
	if len(body[0]) != 3 || l.time >= 0 {
		return
	}
	const both = "pass --columns source,target,skip if the first two columns are the ends, or --columns source,skip,target if the second names a relation"
	switch {
	case body.all(2, isDate):
		b.weightHint = "if that column holds times, pass --columns source,target,time"
	case !body.numeric(2) && !b.opts.Unweighted:
		b.weightHint = both
	case !body.numeric(2) && body.shared(2, 0) > body.shared(1, 0):
		b.warnf("The third column is not used, though it has names of the first; %s.", both)
	case len(body) >= enoughRows && body.distinct(0) >= enoughValues && body.distinct(2) >= enoughValues && body.shared(0, 1) == 0 && 2*body.shared(2, 1) > len(body) && b.sides[0] == "":
		b.warnf("The second and third columns share their values, and the first does not; if it holds times or numbers the rows, pass --columns time,source,target or --columns skip,source,target.")
	}
}

// doubtEnds tells of ends that were chosen by position, or over other columns that could be the ends.
func (l *layout) doubtEnds(b *builder, header []string, parsed []heading, roles []role) {
	if b.columns.named[roleSource] != "" && b.columns.named[roleTarget] != "" {
		return
	}
	pairs := endPairs(parsed)
	chosen := slices.IndexFunc(pairs, func(p endPair) bool { return p.source == l.source && p.target == l.target })
	rival := slices.IndexFunc(pairs, func(p endPair) bool {
		return p.rank > rankMixed && roles[p.source] == roleSkip && roles[p.target] == roleSkip
	})
	taken := fmt.Sprintf("The columns %s and %s are taken as source and target", quote(header[l.source]), quote(header[l.target]))
	switch {
	case chosen >= 0 && pairs[chosen].rank == rankOwn:
	case rival >= 0:
		b.warnf("%s; for the other pair, pass %s.", taken, pairs[rival].flag(header))
	case chosen < 0 && len(header) > 2, chosen >= 0 && pairs[chosen].rank == rankUnmatched:
		b.warnf("%s; if they are not, pass --columns source=HEADING,target=HEADING.", taken)
	}
	if chosen < 0 && b.sides[0] == "" {
		b.warnf("If %s and %s are two kinds of thing, pass --bipartite, so that an id in both columns is two vertices.", quote(header[l.source]), quote(header[l.target]))
	}
}

// doubtWeight tells of a weight that was guessed, and of columns that could be the weight but are not.
func (l *layout) doubtWeight(b *builder, header []string, parsed []heading) {
	if b.opts.Unweighted || b.columns.named[roleWeight] != "" {
		return
	}
	if l.weight >= 0 && parsed[l.weight].role() != roleWeight && !b.opts.Strength && !parsed[l.weight].has(strengthWords) {
		b.warnf("The column %s is taken as the length of each edge; if it is none, pass --unweighted.", quote(header[l.weight]))
	}
	for i, h := range parsed {
		switch {
		case l.uses(i) || strings.EqualFold(header[i], b.columns.named[roleSkip]):
			continue
		case h.role() == roleWeight:
			b.warnf("The column %s is not used; to make it the weight, pass %s.", quote(header[i]), columnsFlag("weight="+header[i]))
		case l.weight < 0 && h.has(strengthWords):
			b.warnf("The column %s is not used; to make larger values mean closer ends, pass %s --strength.", quote(header[i]), columnsFlag("weight="+header[i]))
		default:
			continue
		}
		return
	}
}
