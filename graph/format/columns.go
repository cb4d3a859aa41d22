package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// role is what a column of an edge list holds, spelled as in --columns.
type role string

const (
	roleSource role = "source"
	roleTarget role = "target"
	roleWeight role = "weight"
	roleTime   role = "time"
	roleUntil  role = "until"
	roleSkip   role = "skip"
)

// columns is Options.Columns. At most one of its fields is set.
type columns struct {
	listed []role          // by position
	named  map[role]string // headings
}

func parseColumns(list string) (c columns, err error) {
	if list == "" {
		return c, nil
	}
	var roles []role
	for word := range strings.SplitSeq(list, ",") {
		word, heading, named := strings.Cut(word, "=")
		r := role(strings.ToLower(strings.TrimSpace(word)))
		if !slices.Contains([]role{roleSource, roleTarget, roleWeight, roleTime, roleUntil, roleSkip}, r) {
			return c, fmt.Errorf("--columns has the unknown role %s; use source, target, weight, time, until or skip", quote(word))
		}
		if r != roleSkip && slices.Contains(roles, r) {
			return c, fmt.Errorf("--columns has %s twice", r)
		}
		if roles = append(roles, r); !named {
			c.listed = append(c.listed, r)
		} else if c.named == nil {
			c.named = map[role]string{r: strings.TrimSpace(heading)}
		} else {
			c.named[r] = strings.TrimSpace(heading)
		}
	}
	if c.listed != nil && c.named != nil {
		return c, errors.New("--columns must list roles by position or give them to headings, not both")
	}
	if c.listed != nil && (!slices.Contains(roles, roleSource) || !slices.Contains(roles, roleTarget)) {
		return c, fmt.Errorf("--columns %s needs both a source and a target", quote(list))
	}
	return c, nil
}

// heads reports whether a row has every heading that is named.
func (c columns) heads(row []string) bool {
	for _, name := range c.named {
		if findHeading(row, name) < 0 {
			return false
		}
	}
	return c.named != nil
}

// resolve gives each column of a header its role. Headings that are not named keep their usual meaning.
// Columns that are equally likely to be the weight all get that role, since it may not be needed.
func (c columns) resolve(header []string, body table) ([]role, error) {
	if c.listed != nil {
		return c.listed, nil
	}
	k := casting{texts: header, header: parseHeader(header), body: body, roles: make([]role, len(header))}
	for _, r := range []role{roleSource, roleTarget, roleWeight, roleTime, roleUntil, roleSkip} {
		name, named := c.named[r]
		if !named {
			continue
		}
		i := findHeading(header, name)
		if i < 0 {
			return nil, fmt.Errorf("--columns names the heading %s, but the columns are %s", quote(name), quote(strings.Join(header, ", ")))
		}
		if k.roles[i] != "" {
			return nil, fmt.Errorf("--columns gives the heading %s two roles", quote(name))
		}
		k.roles[i], k.header[i] = r, heading{string(r)}
	}
	if c.named == nil {
		if err := body.refuseVertexTable(header); err != nil {
			return nil, err
		}
	}
	return k.cast()
}
