package format

import (
	"errors"
	"fmt"
	"regexp"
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
		if !slices.Contains([]role{roleSource, roleTarget, roleWeight, roleTime, roleSkip}, r) {
			return c, fmt.Errorf("--columns has the unknown role %s; use source, target, weight, time or skip", quote(word))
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

func headingIndex(header []string, name string) int {
	return slices.IndexFunc(header, func(heading string) bool { return strings.EqualFold(heading, name) })
}

// heads reports whether a row has every heading that is named.
func (c columns) heads(row []string) bool {
	for _, name := range c.named {
		if headingIndex(row, name) < 0 {
			return false
		}
	}
	return c.named != nil
}

// resolve gives each column of a header its role. Headings that are not named keep their usual meaning.
func (c columns) resolve(header []string, body table) ([]role, error) {
	if c.listed != nil {
		return c.listed, nil
	}
	const unused = "label"
	renamed := slices.Clone(header)
	for r := range c.named {
		for i, heading := range header {
			if roleOf(heading) == r {
				renamed[i] = unused // the named one replaces it
			}
		}
	}
	for r, name := range c.named {
		i := headingIndex(header, name)
		if i < 0 {
			return nil, fmt.Errorf("--columns names the heading %s, but the columns are %s", quote(name), quote(strings.Join(header, ", ")))
		}
		if renamed[i] = string(r); r == roleSkip {
			renamed[i] = unused
		}
	}
	if roles := headerRoles(renamed, body); roles != nil {
		return roles, nil
	}
	return nil, fmt.Errorf("the roles of the %d columns are unclear; %s", len(header), columnsHint)
}

// headings matches column names, in lower case and without punctuation.
var headings = []struct {
	role role
	name *regexp.Regexp
}{
	{roleSource, regexp.MustCompile(`^((source|src|from|start|origin)(node|vertex)?(id)?|(node|vertex|id)[1a]|u)$`)},
	{roleTarget, regexp.MustCompile(`^((target|tgt|dst|dest|destination|to|end)(node|vertex)?(id)?|(node|vertex|id)[2b]|v)$`)},
	{roleWeight, regexp.MustCompile(`^((edge)?weights?|w|length|cost|(l2)?distance|dist)$`)},
	{roleTime, regexp.MustCompile(`^(time|timestamp|date|datetime|year|ts|t|unixts|unixtime)$`)},
	{roleSkip, regexp.MustCompile(`^(|(edge)?id|index|key|label|type|name)$`)},
}

var (
	punctuation = regexp.MustCompile(`[^\pL\pN]`)
	pandasIndex = regexp.MustCompile(`^(__index_level_\d+__|Unnamed: 0(\.\d+)?)$`)
)

// roleOf returns the role that a heading names, or "" if it is unknown.
func roleOf(heading string) role {
	word := punctuation.ReplaceAllString(strings.ToLower(heading), "")
	for _, h := range headings {
		if h.name.MatchString(word) {
			return h.role
		}
	}
	return ""
}

func rolesOf(header []string) []role {
	roles := make([]role, len(header))
	for i, heading := range header {
		roles[i] = roleOf(heading)
	}
	return roles
}

// namesEnds reports whether a row has headings for both ends of an edge.
func namesEnds(header []string) bool {
	roles := rolesOf(header)
	return slices.Contains(roles, roleSource) && slices.Contains(roles, roleTarget)
}

// headerRoles gives each column a role, or nil if the header leaves a doubt.
func headerRoles(header []string, body table) []role {
	roles := rolesOf(header)
	var own []int // the columns beside pandas' index
	for i, heading := range header {
		if pandasIndex.MatchString(heading) || i == 0 && heading == "" {
			roles[i] = roleSkip
		} else {
			own = append(own, i)
		}
	}
	if !namesEnds(header) {
		var ends []int
		for i, r := range roles {
			if r == "" || r == roleSource || r == roleTarget {
				ends = append(ends, i)
			}
		}
		if len(ends) < 2 || len(ends) > 3 || ends[1] != ends[0]+1 || (len(ends) == 3 && len(own) > 3) ||
			roles[ends[0]] == roleTarget || roles[ends[1]] == roleSource {
			return nil
		}
		roles[ends[0]], roles[ends[1]] = roleSource, roleTarget
	}
	for i, r := range roles {
		// A heading that is the role's own word wins, as over Gephi's "start" and "end".
		plain := headingIndex(header, string(r))
		switch {
		case r == "" && len(own) == 3 && i == own[2] && body.numeric(i):
			roles[i] = roleWeight
		case r == "", plain >= 0 && i != plain && !strings.EqualFold(header[i], string(r)), r == roleTime && slices.Contains(roles[:i], r):
			roles[i] = roleSkip
		case r != roleSkip && slices.Contains(roles[:i], r):
			return nil
		}
	}
	return roles
}
