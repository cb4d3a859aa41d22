package format

import (
	"regexp"
	"slices"
	"strings"
)

// heading is the name of a column as lower-case words, without its type or unit.
type heading []string

var (
	// typeSuffix is a type as Neo4j and Neptune write it, as in "weight:int".
	typeSuffix = regexp.MustCompile(`(?i):(int|integer|long|short|byte|float|double|boolean|bool|string|char|(local)?(date|time|datetime))(\[\])?$`)
	// neo4jField is a column that Neo4j reserves, with its id space if it has one.
	neo4jField  = regexp.MustCompile(`(?i):(START_ID|END_ID|ID|TYPE|LABEL|IGNORE)(?:\((.*)\))?(?:\{.*\})?$`)
	unitSuffix  = regexp.MustCompile(`(.)[(\[].*[)\]]$`)
	wordStart   = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	headingWord = regexp.MustCompile(`\pL+|\pN+`)
	pandasIndex = regexp.MustCompile(`^(__index_level_\d+__|Unnamed: 0(\.\d+)?)$`)
)

func parseHeading(text string) heading {
	if field := neo4jField.FindStringSubmatch(text); field != nil {
		text = field[1]
	}
	text = typeSuffix.ReplaceAllString(unitSuffix.ReplaceAllString(text, "$1"), "")
	return headingWord.FindAllString(strings.ToLower(wordStart.ReplaceAllString(text, "$1 $2")), -1)
}

// idSpace returns the set of ids that a Neo4j heading such as ":START_ID(Person)" draws from, or "".
func idSpace(text string) string {
	if field := neo4jField.FindStringSubmatch(text); field != nil {
		return field[2]
	}
	return ""
}

func (h heading) joined() string { return strings.Join(h, "") }

func (h heading) has(set *regexp.Regexp) bool { return slices.ContainsFunc(h, set.MatchString) }

func (h heading) endsIn(set *regexp.Regexp) bool { return len(h) > 0 && set.MatchString(h[len(h)-1]) }

func anyOf(words string) *regexp.Regexp { return regexp.MustCompile(`^(` + words + `)$`) }

// usualHeadings match whole headings, with their words joined.
var usualHeadings = []struct {
	role role
	name *regexp.Regexp
}{
	{roleSource, anyOf(`(source|src|from|start|origin)(node|vertex)?(id)?|(node|vertex|id)[1a]|u`)},
	{roleTarget, anyOf(`(target|tgt|dst|dest|destination|to|end)(node|vertex)?(id)?|(node|vertex|id)[2b]|v`)},
	{roleWeight, anyOf(`(edge)?weights?|w|length|cost|(l2)?distance|dist`)},
	{roleTime, anyOf(`time|timestamp|date|datetime|year|ts|t|unixts|unixtime`)},
	{roleUntil, anyOf(`until|till|terminus|ended|expires|expiry|(valid|active|effective)(to|until|till|through)|` +
		`(end|ended|stop|finish|to|until|expiry|expiration)(time|timestamp|date|datetime|year|ts|at|on)|(time|timestamp|date|year|t)(end|stop|to|until)`)},
	{roleSkip, anyOf(`|(edge|link|arc|row)?id|index|key|label|type|name|(is)?directed|predicate`)},
}

var (
	startTime = anyOf(`since|onset|begin|started|created|(valid|active|effective)(from|since)|` +
		`(start|started|begin|from|created|creation|event)(time|timestamp|date|datetime|year|ts|at|on)|(time|timestamp|date|year|t)(start|begin|from|created|utc|ms|unix)`)
	calendarWords = anyOf(`date|datetime|timestamp`)
	lengthWords   = anyOf(`weight|length|cost|distance|dist`)
	// strengthWords measure how close the ends are, which is the opposite of a length.
	strengthWords = anyOf(`counts?|scores?|similarity|sim|strength|confidence|frequency|freq|correlation|affinity|capacity|probability|prob|rating|trust|volume|flow`)
	// codeWords end a heading whose numbers stand for something and measure nothing.
	codeWords = anyOf(`id|type|code|class|category|kind|status|flag|mode|label|name|key|group|layer|colou?r|relation|sign|port|oneway|units?`)
	// traitWords end a heading that describes a vertex.
	traitWords = anyOf(`label|name|title|type|class|category|kind|group|community|cluster|colou?r|size|degree|age|gender|sex|description|` +
		`lat|latitude|lon|lng|long|longitude|x|y|z|coord|port|time|weight|count|score|value`)
	vertexWords = anyOf(`id|node|nodes|vertex|vertices|name|(node|vertex)(id|name)`)
	flagsArcs   = anyOf(`(is)?directed`)
)

// usualRole returns the role of a heading that is wholly one of the usual ones, or "".
func (h heading) usualRole() role {
	joined := h.joined()
	for _, usual := range usualHeadings {
		if usual.name.MatchString(joined) {
			return usual.role
		}
	}
	return ""
}

// role returns the role that a heading names, or "" if it is unknown.
func (h heading) role() role {
	if r := h.usualRole(); r != "" {
		return r
	}
	switch {
	case startTime.MatchString(h.joined()), h.endsIn(calendarWords):
		return roleTime
	case h.has(lengthWords) && !h.endsIn(codeWords) && h.marker().side == "":
		return roleWeight
	case h.endsIn(traitWords) && !h.endsIn(vertexWords):
		return "" // such as start_lat
	}
	return h.marker().side
}

// marker is the word of a heading that says which end of an edge its column holds.
type marker struct {
	side   role
	family string // markers of one family go together, as "from" and "to" do
	rest   string // the other words
}

var markers = map[string]marker{
	"source": {side: roleSource, family: "source"}, "target": {side: roleTarget, family: "source"},
	"src": {side: roleSource, family: "source"}, "tgt": {side: roleTarget, family: "source"},
	"origin": {side: roleSource, family: "source"}, "orig": {side: roleSource, family: "source"},
	"dst": {side: roleTarget, family: "source"}, "dest": {side: roleTarget, family: "source"}, "destination": {side: roleTarget, family: "source"},
	"from": {side: roleSource, family: "from"}, "to": {side: roleTarget, family: "from"},
	"start": {side: roleSource, family: "start"}, "end": {side: roleTarget, family: "start"},
	"subject": {side: roleSource, family: "subject"}, "object": {side: roleTarget, family: "subject"},
	"sender": {side: roleSource, family: "sender"}, "receiver": {side: roleTarget, family: "sender"}, "recipient": {side: roleTarget, family: "sender"},
}

// marker looks at the first word and the last.
func (h heading) marker() marker {
	for _, i := range []int{0, len(h) - 1}[:min(len(h), 2)] {
		if m, ok := markers[h[i]]; ok {
			m.rest = h[:i].joined() + h[i+1:].joined()
			return m
		}
	}
	return marker{}
}

// numbered splits a heading such as "protein1" or "gene_b" into its stem and its place, from 1; else the place is 0.
func (h heading) numbered() (stem string, place int) {
	if len(h) < 2 {
		return "", 0
	}
	last := len(h) - 1
	return h[:last].joined(), max(slices.Index([]string{"1", "2", "3"}, h[last]), slices.Index([]string{"a", "b", "c"}, h[last])) + 1
}

func parseHeader(header []string) []heading {
	parsed := make([]heading, len(header))
	for i, text := range header {
		parsed[i] = parseHeading(text)
	}
	return parsed
}

func headingIndex(header []string, name string) int {
	return slices.IndexFunc(header, func(text string) bool { return strings.EqualFold(text, name) })
}

// findHeading is headingIndex for a name that may leave out the heading's type or punctuation.
func findHeading(header []string, name string) int {
	if i := headingIndex(header, name); i >= 0 {
		return i
	}
	wanted := strings.Join(headingWord.FindAllString(strings.ToLower(name), -1), "")
	return slices.IndexFunc(header, func(text string) bool { return wanted != "" && parseHeading(text).joined() == wanted })
}
