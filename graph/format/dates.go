package format

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DateOrder says which comes first in a date such as 01/03/2024.
type DateOrder int

// The choices of Options.DateOrder.
const (
	AsTheColumnShows DateOrder = iota // the one that fits every date; if both do, the file is refused
	DayFirst
	MonthFirst
)

var (
	// timeLayouts leave no doubt about day and month.
	timeLayouts = append([]string{
		time.RFC3339, time.DateTime, time.DateOnly, "2006-01-02T15:04:05", "2006-01-02 15:04:05Z07:00",
		"2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04Z07:00", "2006-01-02T15:04",
		"2006-01-02 15:04:05Z0700", "2006-01-02 15:04:05Z07", "2006-01-02 15:04:05 Z0700", "2006-01-02 15:04:05 UTC", "2006-01-02 15:04",
		"2006-01", "20060102T150405Z0700", "20060102T150405", "Jan 2006", "January 2006",
		"Mon, 2 Jan 2006 15:04:05 -0700", "Mon, 2 Jan 2006 15:04:05 GMT", "2 Jan 2006 15:04:05 -0700", time.RubyDate, time.ANSIC,
	}, withClocks("2006/1/2", "2006.1.2", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "2. Jan 2006", "Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "January 2 2006")...)

	dayFirstLayouts = withClocks("2.1.2006")
	// twoNumbersAndAYear is a date that may have the day or the month first.
	twoNumbersAndAYear = regexp.MustCompile(`^(\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4}\b.*)$`)
)

func withClocks(dates ...string) (layouts []string) {
	for _, date := range dates {
		for _, clock := range []string{"", " 15:04:05", " 15:04", " 3:04:05 PM", " 3:04 PM", ", 15:04:05", ", 15:04"} {
			layouts = append(layouts, date+clock)
		}
	}
	return layouts
}

// moment is a time as written, in microseconds since 1970.
type moment struct {
	time int64
	// order is the only one that the text allows, if it has two numbers and a year.
	// If it allows both and they differ, it is doubtful, and time has the day first.
	order    DateOrder
	doubtful bool
}

// clock reads times. It tries the layout of the last one first, since a column mostly has one.
type clock struct{ layout string }

// read takes Unix time or a date, which is in UTC unless it says otherwise. A number that as seconds
// would lie beyond the year 5000 counts milliseconds, microseconds or nanoseconds, whichever fits.
func (c *clock) read(text string) (m moment, ok bool) {
	if number, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(number) < 1e20 {
		perUnit := 1e6
		for limit := 1e11; math.Abs(number) >= limit; limit *= 1e3 {
			perUnit /= 1e3
		}
		return moment{time: int64(math.Round(number * perUnit))}, true
	}
	layouts := timeLayouts
	if parts := twoNumbersAndAYear.FindStringSubmatch(text); parts != nil {
		day, _ := strconv.Atoi(parts[1])
		month, _ := strconv.Atoi(parts[2])
		switch {
		case day > 12:
			m.order = DayFirst
		case month > 12:
			m.order, parts[1], parts[2] = MonthFirst, parts[2], parts[1]
		default:
			m.doubtful = day != month
		}
		text, layouts = strings.Join(parts[1:], "."), dayFirstLayouts
	}
	parsed, err := time.Parse(c.layout, text)
	for i := 0; (err != nil || c.layout == "") && i < len(layouts); i++ {
		c.layout = layouts[i]
		parsed, err = time.Parse(c.layout, text)
	}
	m.time = parsed.UnixMicro()
	return m, err == nil
}

// swapped returns a time with its day and month exchanged.
func swapped(micros int64) int64 {
	t := time.UnixMicro(micros).UTC()
	return time.Date(t.Year(), time.Month(t.Day()), int(t.Month()), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC).UnixMicro()
}

// looksLikeTime reports whether a cell is a date, or a number that is a Unix time of the last decades.
func looksLikeTime(cell string) bool {
	if number, err := strconv.ParseFloat(cell, 64); err == nil {
		return isUnixTime(number)
	}
	_, ok := new(clock).read(cell)
	return ok
}
