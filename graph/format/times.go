package format

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tidegraph/tidegraph/graph"
)

// calendar is what the times of a file have shown so far.
type calendar struct {
	clock
	// shown has, by order, the first date that allows no other, and doubt the first that allows both.
	shown [MonthFirst + 1]dated
	doubt dated
	// doubtful lists the times that have the day first for now, as twice the place of the event, plus 1 for its end.
	doubtful []int
}

type dated struct {
	line int
	text string
}

// addEvent notes when an edge comes. Unless until is nil, the edge lasts until then, or for ever if that is empty.
func (b *builder) addEvent(edge graph.Edge, from, until []byte) (err error) {
	e := event{Edge: edge, until: noEnd}
	if e.time, err = b.parseTime(from, 2*len(b.events)); err == nil && until != nil {
		e.until, err = b.parseUntil(until)
	}
	b.events = append(b.events, e)
	return err
}

func (b *builder) parseUntil(field []byte) (int64, error) {
	if slices.Contains([]string{"", "NA", "NaT", "NULL", "null", `\N`}, string(field)) {
		return forEver, nil
	}
	return b.parseTime(field, 2*len(b.events)+1)
}

// parseTime reads the time that has the given place, as in calendar.doubtful.
func (b *builder) parseTime(field []byte, place int) (int64, error) {
	c := &b.calendar
	m, ok := c.read(string(field))
	if !ok {
		return 0, b.in.errorf("the time %s is neither Unix time nor like 2024-03-31, 2024-03-31T09:30:00Z or 31 Mar 2024; correct it, or name the column with --columns", quote(field))
	}
	first := &c.shown[m.order]
	if m.doubtful {
		c.doubtful, first = append(c.doubtful, place), &c.doubt
	}
	if first.text == "" {
		*first = dated{b.in.line, string(field)}
	}
	return m.time, nil
}

// settleDateOrder puts the month first in the doubtful dates, if the column or the option says so.
func (b *builder) settleDateOrder() error {
	c, order := &b.calendar, b.opts.DateOrder
	day, month := c.shown[DayFirst], c.shown[MonthFirst]
	switch {
	case day.text != "" && month.text != "":
		return b.in.errorAt(month.line, "the date %s has the month first, but %s on line %d has the day first; write them alike", quote(month.text), quote(day.text), day.line)
	case day.text != "" && order == MonthFirst:
		return b.in.errorAt(day.line, "the date %s cannot have the month first; leave out --date-order", quote(day.text))
	case month.text != "" && order == DayFirst:
		return b.in.errorAt(month.line, "the date %s cannot have the day first; leave out --date-order", quote(month.text))
	case day.text != "":
		b.notef("The dates have the day first, as %s on line %d shows.", quote(day.text), day.line)
	case month.text != "":
		b.notef("The dates have the month first, as %s on line %d shows.", quote(month.text), month.line)
		order = MonthFirst
	case len(c.doubtful) > 0 && order == AsTheColumnShows:
		return b.in.errorAt(c.doubt.line, "the date %s may have the day or the month first, and no other date tells; pass --date-order dmy or --date-order mdy", quote(c.doubt.text))
	}
	for i := 0; order == MonthFirst && i < len(c.doubtful); i++ {
		at := b.events[c.doubtful[i]/2].times()[c.doubtful[i]%2]
		*at = swapped(*at)
	}
	return nil
}

// times yields every time of the events that is a real one.
func (b *builder) times(yield func(*int64) bool) {
	for i := range b.events {
		for _, at := range b.events[i].times() {
			if isReal(*at) && !yield(at) {
				return
			}
		}
	}
}

// allTimes reports whether every time lies between two numbers of seconds.
func (b *builder) allTimes(least, most int64) bool {
	for at := range b.times {
		if *at < least*1e6 || *at > most*1e6 {
			return false
		}
	}
	return true
}

// settleCalendar corrects times that were read as Unix time, but as a whole column are years or dates.
func (b *builder) settleCalendar() error {
	if len(b.events) == 0 {
		return nil
	}
	if err := b.settleDateOrder(); err != nil {
		return err
	}
	const second, millisecond = 1e6, 1e3
	heading := strings.ToLower(b.timeHeading)
	switch {
	case strings.Contains(heading, "year") && b.rereadTimes("2006", second, 1):
		b.notef("The times are read as years.")
	case b.rereadTimes("20060102", second, 1800), b.rereadTimes("20060102150405", millisecond, 1800):
		b.notef("The times are read as dates without punctuation, not as Unix times.")
	case strings.Contains(heading, "date") && b.allTimes(1000, 99999):
		return b.in.errorAt(0, "the column %s seems to hold a spreadsheet's day numbers; save it as dates like 2024-03-31, or, if they are seconds, list the roles by position with --columns", quote(b.timeHeading))
	}
	for _, e := range b.events {
		if e.until != noEnd && e.until < e.time {
			return b.in.errorAt(0, "the edge from %s to %s ends at %s, before it starts at %s; correct it, or name the columns time and until with --columns",
				quote(b.names.Name(e.From)), quote(b.names.Name(e.To)), utc(e.until).Format(time.RFC3339), utc(e.time).Format(time.RFC3339))
		}
	}
	return nil
}

// rereadTimes reads every time as the digits of a layout, if they all fit it and lie from firstYear to 2200.
// The unit is what parseTime took a number of that length to count, in microseconds.
func (b *builder) rereadTimes(layout string, unit int64, firstYear int) bool {
	var times []int64
	for at := range b.times {
		moment, err := time.Parse(layout, strconv.FormatInt(*at/unit, 10))
		if err != nil || *at%unit != 0 || moment.Year() < firstYear || moment.Year() > 2200 {
			return false
		}
		times = append(times, moment.UnixMicro())
	}
	reread := len(times) > 0
	for at := range b.times {
		*at, times = times[0], times[1:]
	}
	return reread
}

// noteTimesAsWeights warns if the first weights are nearly all Unix times, or rise row by row
// while pairs recur, as in a log with a clock of its own.
func (b *builder) noteTimesAsWeights() {
	if !b.weighted || b.columns.listed != nil || b.columns.named[roleWeight] != "" {
		return
	}
	first := b.edges[:min(len(b.edges), 1000)]
	unix, rises, falls, pairs := 0, 0, 0, map[[2]graph.Vertex]bool{}
	for i, e := range first {
		if isUnixTime(e.Weight) {
			unix++
		}
		if before := first[max(i-1, 0)].Weight; e.Weight > before {
			rises++
		} else if e.Weight < before {
			falls++
		}
		pairs[[2]graph.Vertex{e.From, e.To}] = true
	}
	const advice = "if they are, pass --columns source,target,time, or --step to replay them"
	switch {
	case 10*unix > 9*len(first):
		b.warnf("The weights look like Unix times; %s.", advice)
	case rises >= 50+10*falls && 10*len(pairs) < 9*len(first):
		b.warnf("The weights rise from row to row like times; %s.", advice)
	}
}

// isUnixTime reports whether a number is a time from 1990 to 2100 in any of parseTime's units.
func isUnixTime(number float64) bool {
	const year1990, year2100 = 631152000, 4102444800
	return slices.ContainsFunc([]float64{1, 1e3, 1e6, 1e9}, func(unit float64) bool {
		return number >= unit*year1990 && number <= unit*year2100
	})
}
