package format

import (
	"cmp"
	"slices"
	"strings"
)

// mostHeadings bounds the search for the ends, which is quadratic. A wider row is searched this far.
const mostHeadings = 256

// endPair is two columns whose headings say that they may hold the ends of the edges.
type endPair struct {
	source, target int
	rank           int
}

// The ranks of an endPair, from the least sure.
const (
	rankUnmatched = iota + 1 // from_user, target_page
	rankMixed                // from, target
	rankStartEnd             // start, end: often times
	rankWords                // from_stop, to_stop; protein1, protein2
	rankIDs                  // from_stop_id, to_stop_id
	rankFromTo               // from, to
	rankUsual                // src, dst; node1, node2
	rankOwn                  // source, target
)

// couples, two by two, name the ends without saying which is the source, so the order of the columns does.
var couples = []string{"head", "tail", "parent", "child", "ego", "alter", "follower", "followee", "citing", "cited"}

// endPairs lists the columns that may be the ends, the likeliest first.
func endPairs(header []heading) []endPair {
	header = header[:min(len(header), mostHeadings)]
	roles := make([]role, len(header))
	var candidates []int
	for i, h := range header {
		roles[i] = h.role()
		if _, place := h.numbered(); roles[i] == roleSource || roles[i] == roleTarget || place == 1 || place == 2 || len(h) == 1 && slices.Contains(couples, h[0]) {
			candidates = append(candidates, i)
		}
	}
	var pairs []endPair
	for _, i := range candidates {
		for _, j := range candidates {
			switch source, target := header[i], header[j]; {
			case roles[i] == roleSource && roles[j] == roleTarget:
				pairs = append(pairs, endPair{i, j, rankOf(source, target)})
			case roles[i] != "" || roles[j] != "":
			case areNumbered(source, target, header),
				i < j && len(source) == 1 && len(target) == 1 && slices.Index(couples, source[0])^1 == slices.Index(couples, target[0]):
				pairs = append(pairs, endPair{i, j, rankWords})
			}
		}
	}
	slices.SortStableFunc(pairs, func(x, y endPair) int { return cmp.Compare(y.rank, x.rank) })
	return pairs
}

func rankOf(source, target heading) int {
	s, t := source.marker(), target.marker()
	usual, matched := source.usualRole() != "" && target.usualRole() != "", s.family == t.family && s.rest == t.rest
	switch {
	case !matched && usual:
		return rankMixed
	case !matched:
		return rankUnmatched
	case source.joined() == "source" && target.joined() == "target":
		return rankOwn
	case source.joined() == "start":
		return rankStartEnd
	case source.joined() == "from":
		return rankFromTo
	case usual:
		return rankUsual
	case strings.HasSuffix(s.rest, "id"):
		return rankIDs
	}
	return rankWords
}

// areNumbered reports whether two headings are the first and second of a kind that has no third.
func areNumbered(source, target heading, header []heading) bool {
	stem, first := source.numbered()
	if other, second := target.numbered(); first != 1 || second != 2 || stem != other || traitWords.MatchString(stem) && stem != "name" {
		return false
	}
	return !slices.ContainsFunc(header, func(h heading) bool {
		other, place := h.numbered()
		return other == stem && place == 3
	})
}

// namesEndsPlainly reports whether a row has one of the usual headings for each end of an edge.
func namesEndsPlainly(header []string) bool {
	var source, target bool
	for _, h := range parseHeader(header[:min(len(header), mostHeadings)]) {
		r := h.usualRole()
		source, target = source || r == roleSource, target || r == roleTarget
	}
	return source && target
}

// namesEnds also accepts headings that differ only in the word for the end, as from_stop and to_stop do.
func namesEnds(header []string) bool {
	parsed := parseHeader(header[:min(len(header), mostHeadings)])
	return namesEndsPlainly(header) || slices.ContainsFunc(endPairs(parsed), func(p endPair) bool {
		return p.rank >= rankWords && parsed[p.source].marker().side != ""
	})
}

// vertexNouns are the stems of numbered headings. Other stems, as in "BRCA1 BRCA2", belong to names.
var vertexNouns = anyOf(`v|x|var|col|column|field|name|item|word|user|person|author|actor|character|protein|gene|city|country|station|entity|drug|species`)

// namesColumns reports whether a row of words above other words looks like headings all the same.
func (t table) namesColumns(first []string) bool {
	header := parseHeader(first[:min(len(first), mostHeadings)])
	stem, place := header[0].numbered()
	if other, next := header[1].numbered(); place == 1 && next == 2 && stem == other {
		if len(stem) == 1 && first[0][0] >= 'a' { // R and spreadsheets write V1, and people call vertices v1
			return false
		}
		return vertexNouns.MatchString(stem) && !slices.ContainsFunc(t, func(r []string) bool {
			return slices.ContainsFunc(r[:min(len(r), 2)], func(cell string) bool {
				h := parseHeading(cell)
				return len(h) > 1 && h[:len(h)-1].joined() == stem
			})
		})
	}
	return slices.ContainsFunc(endPairs(header), func(p endPair) bool { return p.rank == rankWords && len(header[p.source]) == 1 })
}

// holdsTimes reports whether a pair that is headed just from and to, or start and end, holds times.
// Numbers could be ids, so they count only where two columns to their left can be the ends.
func (p endPair) holdsTimes(header []heading, body table) bool {
	if p.rank != rankStartEnd && p.rank != rankFromTo {
		return false
	}
	others := 0
	for i, h := range header {
		if r := h.role(); i != p.source && i != p.target && (r == "" || r == roleSource || r == roleTarget) && (i < p.source || body.all(p.source, isDate)) {
			others++
		}
	}
	return others >= 2 && body.all(p.source, func(cell string) bool { return looksLikeTime(cell) || isYear(cell) })
}

func isDate(cell string) bool { return !isNumber(cell) && looksLikeTime(cell) }

func isYear(cell string) bool {
	year, ok := count([]byte(cell))
	return ok && year >= 1800 && year <= 2100
}
