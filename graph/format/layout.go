package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// layout is how the rows of an edge list are to be read.
type layout struct {
	separator              byte
	source, target, weight int  // columns; weight is -1 if there is none
	time                   int  // its column, or -1 if it is not read
	kind                   int  // the column of Gephi's Type, or -1
	signed                 bool // a weight of -1 deletes the edge, as in KONECT
	minWidth, maxWidth     int  // the fields that a row may have
	firstLine              int  // lines before this are titles, counts or the header

	header []string // the header row, if there is one

	counts     []int // a leading "n m", if the first row could be one
	countsLine int   // it is surely no edge if this is before firstLine
}

const columnsHint = "say what each is with --columns, as in --columns skip,source,target,weight or --columns source=from,target=to"

// findLayout works out the layout from the start of a file with at least one row.
func findLayout(b *builder, s sample) (layout, error) {
	l := layout{separator: s.separator(b.columns), maxWidth: maxLineBytes}
	var body table
	for _, r := range s.rows {
		body = append(body, cells(r.text, l.separator))
	}
	skip := body.titleRows()
	headed := slices.IndexFunc(body[:min(len(body), 6)], b.columns.heads)
	if headed >= 0 {
		skip = headed
	}
	if skip > 1 || skip == 1 && len(counts([]byte(s.rows[0].text))) != 2 {
		b.notef("The text above line %d is taken as a title and skipped.", s.rows[skip].line)
	}
	if values := counts([]byte(s.rows[0].text)); skip <= 1 && len(values) == 2 && len(body) > 1 {
		l.counts, l.countsLine = values, s.rows[0].line
		if skip == 1 || len(body[1]) > 2 || l.separator == ',' || l.separator == ';' {
			skip = 1
		} else {
			body[0] = cells(s.rows[0].text, blanks)
		}
	}
	body, l.firstLine = body[skip:], s.rows[skip].line
	width, headerLine := len(body[0]), l.firstLine

	var header []string
	if headed >= 0 || body[1:].isHeader(body[0]) {
		header, body = body[0], body[1:]
		l.firstLine = s.rows[skip].last + 1
		l.header = header
		b.notef("Line %d is a header.", headerLine)
	} else if len(s.comments) > 0 {
		last := s.comments[len(s.comments)-1]
		if words := cells(last.text, l.separator); len(words) == width && (namesEnds(words) || b.columns.heads(words)) {
			header, headerLine = words, last.line
		}
	}

	roles, err := l.chooseRoles(b, s, header, body, width)
	if err != nil {
		return l, b.in.errorAt(headerLine, "%v", err)
	}
	if err := l.assign(b, roles, header); err != nil {
		return l, err
	}
	if l.separator == blanks && b.columns.listed == nil {
		l.minWidth = l.maxWidth // a missing field would shift the rest
	}
	if header == nil && l.weight < 0 && len(body) > 1 && len(body[0]) >= 2 && (l.separator == ',' || l.separator == ';') &&
		!slices.ContainsFunc(body[0], isNumber) && !body[1:].mentions(body[0]) {
		b.notef("Line %d is read as an edge; if it is a header, rename its columns to source and target.", l.firstLine)
	}
	return l, nil
}

func (l *layout) chooseRoles(b *builder, s sample, header []string, body table, width int) ([]role, error) {
	konect, weights := s.konect()
	l.signed = width == 4 && slices.Contains([]string{"dynamic", "unweighted", "positive"}, weights)
	if b.columns.listed != nil {
		return b.columns.listed, nil
	}
	l.maxWidth = max(width, 2)
	switch {
	case header != nil:
		return b.columns.resolve(header, body)
	case b.columns.named != nil:
		return nil, errors.New("--columns names headings that the first rows do not have; check them, or list the roles by position")
	case konect == "bip":
		return nil, errors.New("the two sides of this bipartite KONECT graph share their ids; rename one side and remove its banner, or merge them with --columns")
	case width == 3 && b.opts.Timed && konect == "":
		return []role{roleSource, roleTarget, roleTime}, nil
	case width <= 3 || konect != "" || width == 4 && b.opts.Timed:
		return []role{roleSource, roleTarget, roleWeight, roleTime}[:min(l.maxWidth, 4)], nil
	}
	return nil, fmt.Errorf("the roles of the %d columns are unclear; %s", width, columnsHint)
}

// assign places the roles, and notes what became of named columns.
func (l *layout) assign(b *builder, roles []role, header []string) error {
	l.source, l.target = slices.Index(roles, roleSource), slices.Index(roles, roleTarget)
	l.weight, l.time = slices.Index(roles, roleWeight), slices.Index(roles, roleTime)
	if l.signed = l.signed && l.weight >= 0 && l.time >= 0; !l.signed && b.opts.Unweighted {
		l.weight = -1
	}
	if b.opts.Timed && l.time < 0 {
		return b.in.errorAt(0, "--step needs a column of times; name it, as in --columns source,target,time")
	} else if !b.opts.Timed && !l.signed {
		l.time = -1
	}
	l.minWidth = max(l.source, l.target, l.weight, l.time) + 1
	b.weighted = l.weight >= 0 && !b.opts.Unweighted
	if l.kind = headingIndex(header, "type"); l.kind == l.source || l.kind == l.target {
		l.kind = -1
	}
	if len(header) == 0 {
		return nil
	}
	if l.time >= 0 && b.columns.listed == nil {
		b.timeHeading = header[l.time]
	}
	uses := make([]string, len(header))
	for i, heading := range header {
		use := "not used"
		if i == l.kind {
			use = "used only where it says Directed or Undirected"
		}
		if i == l.source || i == l.target || i == l.weight || i == l.time {
			use = "the " + string(roles[i])
		}
		uses[i] = fmt.Sprintf("%s is %s", quote(heading), use)
	}
	b.notef("Column %s.", strings.Join(uses, ", "))
	return nil
}
