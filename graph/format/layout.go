package format

import (
	"errors"
	"fmt"
	"slices"
)

// layout is how the rows of an edge list are to be read.
type layout struct {
	separator              byte
	source, target, weight int  // columns; weight is -1 if there is none
	time                   int  // its column, or -1 if it is not read
	until                  int  // the column of the time at which an edge ends, or -1
	kind                   int  // the column that tells arcs from edges, or -1
	kindIsFlag             bool // it holds true or false, and not Gephi's words
	bareNA                 bool // names are quoted, so NA without quotes is a missing value
	numericIDs             bool // names are numbers, so a word such as NULL is a missing value
	signed                 bool // a weight of -1 deletes the edge, as in KONECT
	minWidth, maxWidth     int  // the fields that a row may have
	firstLine              int  // lines before this are titles, counts or the header

	header []string // the header row, if there is one

	counts     []int // a leading "n m", if the first row could be one
	countsLine int   // it is surely no edge if this is before firstLine
}

const columnsHint = "say what each is with --columns, as in --columns skip,source,target,weight or --columns source=from,target=to"

// findLayout works out the layout from the start of a file with at least one row.
func findLayout(b *builder, s *sample) (layout, error) {
	l := layout{separator: s.tableSeparator(b.columns), maxWidth: maxLineBytes}
	body := s.table(l.separator)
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
		if skip == 1 || len(body[1]) > 2 || l.separator == ',' || l.separator == ';' || l.separator == '|' {
			skip = 1
		} else {
			body[0] = cells(s.rows[0].text, blanks)
		}
	}
	body, l.firstLine = body[skip:], s.rows[skip].line
	rows, headerLine := s.rows[skip:], l.firstLine
	width := body.width(emptyAtEnd([]byte(rows[0].text), l.separator))

	var header []string
	rowNames := hasRowNames(rows, body, l.separator)
	if rowNames || headed >= 0 || body[1:].isHeader(body[0]) || body[1:].listsVertices(body[0]) {
		l.header, l.firstLine = body[0], rows[0].last+1
		header, body = slices.Clone(body[0]), body[1:]
		if rowNames {
			header, width = slices.Insert(header, 0, ""), len(header)+1
			b.notef("The first column holds the names of the rows, as R writes them.")
		}
		header = append(header, make([]string, width-len(header))...)
		if len(header) > 1 && !namesEnds(header) && !body.numeric(0) && !body.numeric(len(header)-1) && headed < 0 {
			b.warnf("Line %d is taken as a header; if it is an edge, put a line of headings such as source and target above it.", headerLine)
		} else {
			b.notef("Line %d is a header.", headerLine)
		}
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
	l.findMissingMarks(rows, body)
	if header == nil && b.columns.listed == nil {
		l.doubtPositions(b, rows, body)
	}
	if l.separator == blanks && b.columns.listed == nil {
		l.minWidth = l.maxWidth // a missing field would shift the rest
	}
	if header == nil && l.weight < 0 && len(body) > 1 && len(body[0]) >= 2 && (l.separator == ',' || l.separator == ';' || l.separator == '|') &&
		!slices.ContainsFunc(body[0], isNumber) && !body[1:].mentions(body[0]) {
		b.warnf("Line %d is read as an edge; if it is a header, rename its columns to source and target.", l.firstLine)
	}
	return l, nil
}

func (l *layout) chooseRoles(b *builder, s *sample, header []string, body table, width int) ([]role, error) {
	konect, weights := s.konect()
	l.signed = width == 4 && slices.Contains([]string{"dynamic", "unweighted", "positive"}, weights)
	if konect == "bip" {
		b.sides = bipartiteSides
		b.notef("The KONECT banner says that the graph has two sides, so vertices are called source:ID and target:ID.")
	}
	if b.columns.listed != nil {
		return b.columns.listed, nil
	}
	l.maxWidth = max(width, 2)
	switch {
	case len(body) > 1 && !slices.ContainsFunc(body, func(r []string) bool { return len(r) != 1 }) && width == 1:
		return nil, errors.New("expected 2 fields but found 1 in every row; separate them by blanks, tabs, commas, semicolons or bars, or, if this is a list of vertices, pass it with --vertices beside a file of edges")
	case header != nil && len(body) > 0 && !slices.ContainsFunc(body, func(r []string) bool { return len(r) != width+1 }):
		return nil, fmt.Errorf("the header has %d fields and the rows have %d; if the first column names the rows, pass --columns skip,source,target, "+
			"and if the last lacks its heading, pass --columns source,target,weight or add the heading", width, width+1)
	case header != nil:
		return b.columns.resolve(header, body)
	case b.columns.named != nil:
		return nil, errors.New("--columns names headings that the first rows do not have; check them, or list the roles by position")
	case konect == "" && body.startsWithTimes():
		return nil, errTimesFirst
	case width == 3 && b.opts.Timed && konect == "":
		return []role{roleSource, roleTarget, roleTime}, nil
	case width <= 3 || konect != "" || width == 4 && b.opts.Timed:
		return []role{roleSource, roleTarget, roleWeight, roleTime}[:min(l.maxWidth, 4)], nil
	}
	return nil, fmt.Errorf("the roles of the %d columns are unclear; %s", width, columnsHint)
}
