package format

import (
	"fmt"
	"slices"
	"strings"
)

// layout is how the rows of an edge list are to be read.
type layout struct {
	separator              byte
	source, target, weight int // columns; weight is -1 if there is none
	minWidth, maxWidth     int // the fields that a row may have
	firstLine              int // lines before this are titles, counts or the header

	header []string // the header row, if there is one

	counts     []int // a leading "n m", if the first row could be one
	countsLine int   // it is surely no edge if this is before firstLine
}

const columnsHint = "say what each is with --columns, as in --columns skip,source,target,weight"

// findLayout works out the layout from the start of a file with at least one row.
func findLayout(b *builder, s sample, roles []role) (layout, error) {
	l := layout{separator: s.separator(), maxWidth: maxLineBytes}
	var body table
	for _, r := range s.rows {
		body = append(body, cells(r.text, l.separator))
	}
	skip := titleRows(body)
	if skip > 0 {
		b.notef("The text above line %d is taken as a title and skipped.", s.rows[skip].line)
	}
	if values := counts([]byte(s.rows[0].text)); skip == 0 && len(values) == 2 && len(body) > 1 {
		l.counts, l.countsLine = values, s.rows[0].line
		if len(body[1]) > 2 || l.separator == ',' || l.separator == ';' {
			skip = 1
		} else {
			body[0] = cells(s.rows[0].text, blanks)
		}
	}
	body, l.firstLine = body[skip:], s.rows[skip].line
	width, headerLine := len(body[0]), l.firstLine

	var header []string
	if body[1:].isHeader(body[0]) {
		header, body = body[0], body[1:]
		l.firstLine++
		l.header = header
		b.notef("Line %d is a header.", headerLine)
	} else if len(s.comments) > 0 {
		last := s.comments[len(s.comments)-1]
		if words := cells(last.text, l.separator); len(words) == width && namesEnds(words) {
			header, headerLine = words, last.line
		}
	}
	if err := declareByType(b, header, body); err != nil {
		return l, err
	}

	if roles == nil {
		l.maxWidth = max(width, 2)
		switch {
		case header != nil:
			roles = headerRoles(header, body)
		case s.konect() == "bip":
			return l, b.in.errorAt(s.comments[0].line, "the two sides of this bipartite KONECT graph share their ids; rename one side and remove this line, or merge them with --columns")
		case width <= 3 || s.konect() != "":
			roles = []role{roleSource, roleTarget, roleWeight}[:min(l.maxWidth, 3)]
		}
		if roles == nil {
			return l, b.in.errorAt(headerLine, "the roles of the %d columns are unclear; %s", width, columnsHint)
		}
	}
	l.assign(b, roles, header)
	if l.separator == blanks && b.opts.Columns == "" {
		l.minWidth = l.maxWidth // a missing field would shift the rest
	}
	if header == nil && l.weight < 0 && len(body) > 1 && len(body[0]) >= 2 && (l.separator == ',' || l.separator == ';') &&
		!slices.ContainsFunc(body[0], isNumber) && !body[1:].mentions(body[0]) {
		b.notef("Line %d is read as an edge; if it is a header, rename its columns to source and target.", l.firstLine)
	}
	return l, nil
}

// titleRows counts the rows above a header, unless one of them could be an edge.
func titleRows(t table) int {
	for i, r := range t[:min(len(t), 6)] {
		if namesEnds(r) && t[i+1:].isHeader(r) {
			fits := func(above []string) bool {
				for column, cell := range above {
					if t[i+1:].numeric(column) && !isNumber(cell) {
						return false
					}
				}
				return len(above) == len(r) && !slices.Contains(above[:2], "")
			}
			if slices.ContainsFunc(t[:i], fits) {
				break
			}
			return i
		}
	}
	return 0
}

// assign places the roles, and notes what became of named columns.
func (l *layout) assign(b *builder, roles []role, header []string) {
	l.source, l.target = slices.Index(roles, roleSource), slices.Index(roles, roleTarget)
	l.weight = slices.Index(roles, roleWeight)
	if b.opts.Unweighted {
		l.weight = -1
	}
	l.minWidth = max(l.source, l.target, l.weight) + 1
	b.weighted = l.weight >= 0
	if len(header) == 0 {
		return
	}
	uses := make([]string, len(header))
	for i, heading := range header {
		use := "not used"
		if i == l.source || i == l.target || i == l.weight {
			use = "the " + string(roles[i])
		}
		uses[i] = fmt.Sprintf("%s is %s", quote(heading), use)
	}
	b.notef("Column %s.", strings.Join(uses, ", "))
}

// declareByType obeys Gephi's Type column.
func declareByType(b *builder, header []string, body table) error {
	column := slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(h, "type") })
	has := func(word string) bool {
		return column >= 0 && slices.ContainsFunc(body, func(r []string) bool {
			return column < len(r) && strings.EqualFold(r[column], word)
		})
	}
	if !has("directed") {
		return nil
	}
	if has("undirected") && b.opts.Direction == AsDeclared {
		return b.in.errorAt(0, "the Type column mixes directed and undirected edges; pass --directed or --undirected")
	}
	b.declare(Directed, "The Type column")
	return nil
}
