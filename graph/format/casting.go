package format

import (
	"fmt"
	"slices"
	"strings"
)

// casting gives the columns of a header their roles. A role that is set at the start came from --columns.
type casting struct {
	texts  []string
	header []heading
	body   table
	roles  []role
}

func (k *casting) cast() ([]role, error) {
	var own []int // the columns beside pandas' index or R's names of rows
	for i, text := range k.texts {
		if k.roles[i] == "" && (pandasIndex.MatchString(text) || i == 0 && text == "") {
			k.roles[i], k.header[i] = roleSkip, nil
		} else {
			own = append(own, i)
		}
	}
	if err := k.castEnds(len(own)); err != nil {
		return nil, err
	}
	k.castTimes()
	k.castWeights(own)
	for i, r := range k.roles {
		if r == "" {
			k.roles[i] = roleSkip
		}
	}
	return k.roles, nil
}

func (k *casting) castEnds(width int) error {
	source, target := slices.Index(k.roles, roleSource), slices.Index(k.roles, roleTarget)
	if source >= 0 && target >= 0 {
		return nil
	}
	var times []int
	pairs := slices.DeleteFunc(endPairs(k.header), func(p endPair) bool {
		if p.holdsTimes(k.header, k.body) {
			times = append(times, p.source, p.target)
			return true
		}
		return source >= 0 && p.source != source || target >= 0 && p.target != target
	})
	pairs = slices.DeleteFunc(pairs, func(p endPair) bool { return slices.Contains(times, p.source) || slices.Contains(times, p.target) })
	switch {
	case len(pairs) == 0:
		return k.castEndsByPosition(width, times)
	case len(pairs) > 1 && pairs[0].rank == pairs[1].rank:
		return fmt.Errorf("two pairs of columns could be the ends of the edges; pass %s or %s", pairs[0].flag(k.texts), pairs[1].flag(k.texts))
	}
	k.roles[pairs[0].source], k.roles[pairs[0].target] = roleSource, roleTarget
	return nil
}

// flag returns the option that chooses a pair.
func (p endPair) flag(header []string) string {
	return columnsFlag("source=" + header[p.source] + ",target=" + header[p.target])
}

// columnsFlag writes the option so that a shell passes its value whole.
func columnsFlag(value string) string {
	if len(value) > 80 || strings.ContainsFunc(value, func(r rune) bool { return r < '+' || r > 'z' || strings.ContainsRune(";<>?[\\]`", r) }) {
		return fmt.Sprintf("--columns %.120q", value)
	}
	return "--columns " + value
}

// castEndsByPosition takes two neighbouring columns with no other role, unless too many could be the ends.
func (k *casting) castEndsByPosition(width int, times []int) error {
	var ends []int
	var said []role
	for i, h := range k.header {
		r := h.role()
		if k.roles[i] == roleSource || k.roles[i] == roleTarget ||
			k.roles[i] == "" && (r == "" || r == roleSource || r == roleTarget) && !slices.Contains(times, i) && (width == 2 || !k.body.all(i, isDate)) {
			if h.marker().family == "subject" { // without its partner, the word says nothing of direction
				r = ""
			}
			ends, said = append(ends, i), append(said, r)
		}
	}
	if len(ends) < 2 || len(ends) > 3 || ends[1] != ends[0]+1 || len(ends) == 3 && (width > 3 || k.roles[ends[2]] != "" || k.header[ends[2]].usualRole() != "") ||
		said[0] != "" && said[0] == said[1] {
		return fmt.Errorf("the roles of the %d columns are unclear; %s", len(k.header), columnsHint)
	}
	if len(ends) == 3 && said[0] == "" && !k.header[0].endsIn(codeWords) && k.body.startsWithTimes() {
		return errTimesFirst
	}
	if said[0] == roleTarget || said[1] == roleSource {
		ends[0], ends[1] = ends[1], ends[0]
	}
	k.roles[ends[0]], k.roles[ends[1]] = roleSource, roleTarget
	return nil
}

// likeliest returns the columns without a role that pass the first test that any passes. It returns none
// if a column has the role already.
func (k *casting) likeliest(r role, tests ...func(column int, h heading) bool) (columns []int) {
	if slices.Contains(k.roles, r) {
		return nil
	}
	own := func(_ int, h heading) bool { return h.joined() == string(r) }
	usual := func(_ int, h heading) bool { return h.usualRole() == r }
	for _, test := range slices.Insert(tests, 0, own, usual) {
		for i, h := range k.header {
			if k.roles[i] == "" && test(i, h) {
				columns = append(columns, i)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

// castTimes also takes start and end, or from and to, since other columns are the ends.
func (k *casting) castTimes() {
	bare := func(words ...string) func(int, heading) bool {
		return func(i int, h heading) bool {
			return slices.Contains(words, h.joined()) && (len(k.body.values(i)) == 0 || k.body.numeric(i) || k.body.all(i, looksLikeTime) || k.body.all(i, isTyped))
		}
	}
	if columns := k.likeliest(roleTime,
		func(_ int, h heading) bool { return startTime.MatchString(h.joined()) },
		bare("start", "from"),
		func(_ int, h heading) bool { return h.role() == roleTime },
		func(i int, h heading) bool { return h.role() == "" && k.body.all(i, isDate) },
	); columns != nil {
		k.roles[columns[0]] = roleTime
	}
	if columns := k.likeliest(roleUntil, bare("end", "to", "stop", "finish")); columns != nil && slices.Contains(k.roles, roleTime) {
		k.roles[columns[0]] = roleUntil
	}
}

// isTyped reports whether a cell only stands for a value that is no number, as in the sample of a typed table.
func isTyped(cell string) bool { return cell == "text" }

func (k *casting) castWeights(own []int) {
	for _, i := range k.likeliest(roleWeight,
		func(i int, h heading) bool { return h.role() == roleWeight && k.body.numeric(i) },
		func(i int, h heading) bool {
			r := h.role()
			return len(own) == 3 && i == own[2] && len(h) > 0 && (r == "" || h.usualRole() == "" && r != roleTime) && !h.endsIn(codeWords) && k.body.numeric(i)
		},
	) {
		k.roles[i] = roleWeight
	}
}
