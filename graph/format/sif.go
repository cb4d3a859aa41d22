package format

import (
	"bytes"
	"slices"
)

var (
	// usualRelation matches the relations of Cytoscape and Pathway Commons.
	usualRelation   = pattern(`(?i)^(pp|pd|pr|rc|cr|gl|pm|mp|activates|inhibits|binds|interacts([-_ ]with)?|in-complex-with|neighbor-of|controls-[a-z-]+|catalysis-precedes)$`)
	relationHeading = pattern(`(?i)^((interaction|relation(ship)?|edge)([-_ ]?type)?|predicate|type)$`)
)

// triples describes rows of a source, a relation and targets.
type triples struct {
	rows               int
	relations, targets map[string]bool
	chained            bool // a target is also a source
	usual              bool // every relation is a usual one
	numeric            bool // every target could be a weight
}

// triples fails unless the second column has only words that occur in no other, and no heading.
func (s *sample) triples() (t triples, ok bool) {
	t = triples{relations: map[string]bool{}, targets: map[string]bool{}, usual: true, numeric: true}
	sources := map[string]bool{}
	for _, r := range s.cells {
		if sources[r[0]] = true; len(r) == 1 {
			continue
		}
		if len(r) == 2 || r[1] == "" || isNumber(r[1]) {
			return t, false
		}
		t.rows++
		t.relations[r[1]] = true
		for _, target := range r[2:] {
			t.targets[target], t.numeric = true, t.numeric && isNumber(target)
		}
	}
	for relation := range t.relations {
		if sources[relation] || t.targets[relation] {
			return t, false
		}
		t.usual = t.usual && usualRelation().MatchString(relation)
	}
	for target := range t.targets {
		t.chained = t.chained || sources[target]
	}
	return t, t.rows > 0 && !s.headsTriples() && !s.cells[1:].isHeader(s.cells[0])
}

// headsTriples reports whether the first row is a header over a column of relations.
func (s *sample) headsTriples() bool {
	if len(s.cells) == 0 || len(s.cells[0]) < 3 {
		return false
	}
	first := s.cells[0]
	return (relationHeading().MatchString(first[1]) || namesEnds(first) && len(first[0]) > 1) && !s.cells[1:].mentions(first[:3])
}

func isSIF(b *builder) bool {
	if extension(b.in.name) == ".sif" {
		return b.opts.Columns == ""
	}
	if !b.mayGuess() {
		return false
	}
	s := b.in.sample()
	t, ok := s.triples()
	// In a table, the cells after the third would be attributes rather than more targets.
	ok = ok && t.usual && (s.separator == blanks || s.separator == '\t') && (t.chained || !t.numeric) && !s.isWideTable()
	if ok {
		b.warnf("The file is read as SIF, because its second column holds relations; if it is an edge list, pass --format edgelist.")
	}
	return ok
}

func (s *sample) isWideTable() bool {
	return !slices.ContainsFunc(s.cells, func(r []string) bool { return len(r) <= 3 || len(r) != len(s.cells[0]) })
}

// mayBeSIF reports whether the second column is likelier to hold relations than targets.
func (t triples) mayBeSIF() bool {
	const mostRelations = 8
	few := 2*len(t.relations) <= t.rows && len(t.relations) < len(t.targets)
	if t.numeric {
		return t.usual || t.chained && few && len(t.relations) <= mostRelations
	}
	return t.usual || t.chained || few
}

func refuseUnclearSIF(in *input) error {
	s := in.sample()
	if t, ok := s.triples(); !ok || !t.mayBeSIF() {
		return nil
	}
	flag := "--format sif"
	if s.isWideTable() {
		flag = "--columns source,skip,target, or --format sif if all later columns are targets too"
	} else if !slices.ContainsFunc(s.cells, func(r []string) bool { return len(r) != 3 }) {
		flag += " or --columns source,skip,target"
	}
	return in.errorAt(s.rows[0].line, "the second column could hold relations, as in SIF, or the targets of an edge list; for relations pass %s; for targets pass --format edgelist", flag)
}

// readSIF reads rows of a source, a relation and any number of targets, or of a lone vertex.
func readSIF(b *builder) error {
	s := b.in.sample()
	s.declareDirection(b)
	separator := s.separator
	if bytes.IndexByte(b.in.head, '\t') >= 0 { // Cytoscape's rule, which lets names have spaces
		separator = '\t'
	} else if !slices.ContainsFunc(s.cells, func(r []string) bool { return len(r) > 2 }) {
		separator = blanks
	}
	b.notef("The relations are merged into one graph.")
	if s.headsTriples() {
		if len(b.in.nextRow(separator)) > 3 {
			return b.in.errorf("the header has more columns than SIF's three; name the ends with --columns source=HEADING,target=HEADING, without --format")
		}
		b.notef("Line %d is a header.", b.in.line)
	}
	for fields := b.in.nextRow(separator); fields != nil; fields = b.in.nextRow(separator) {
		if len(fields) == 2 {
			return b.in.errorf("expected a source, a relation and targets, or one name alone; if the file is an edge list, pass --format edgelist")
		}
		if err := b.addStar(fields[0], fields[min(len(fields), 2):]); err != nil {
			return err
		}
	}
	return nil
}
