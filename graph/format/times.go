package format

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tidegraph/tidegraph/graph"
)

var timeLayouts = []string{
	time.RFC3339, time.DateTime, time.DateOnly, "2006-01-02T15:04:05", "2006-01-02 15:04:05Z07:00",
	"2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04Z07:00", "2006-01-02T15:04",
	"2006-01-02 15:04:05Z0700", "2006-01-02 15:04:05Z07", "2006-01-02 15:04:05 Z0700", "2006-01-02 15:04:05 UTC", "2006-01-02 15:04",
	"2006-01", "20060102T150405Z0700", "20060102T150405", "2006/1/2", "2006/1/2 15:04:05", "2006/1/2 15:04",
}

// parseTime reads ISO 8601, in UTC unless it says otherwise, or Unix time. A number that as seconds
// would lie beyond the year 5000 counts milliseconds, microseconds or nanoseconds, whichever fits.
func (b *builder) parseTime(field []byte) (int64, error) {
	if number, err := strconv.ParseFloat(string(field), 64); err == nil && math.Abs(number) < 1e20 {
		perUnit := 1e6
		for limit := 1e11; math.Abs(number) >= limit; limit *= 1e3 {
			perUnit /= 1e3
		}
		return int64(math.Round(number * perUnit)), nil
	}
	for _, layout := range timeLayouts {
		if moment, err := time.Parse(layout, string(field)); err == nil {
			return moment.UnixMicro(), nil
		}
	}
	return 0, b.in.errorf("the time %s is neither Unix time nor like 2024-03-31 or 2024-03-31T09:30:00Z; correct it, or name the column with --columns", quote(field))
}

// settleCalendar corrects times that were read as Unix time, but as a whole column are years or dates.
func (b *builder) settleCalendar() error {
	if len(b.events) == 0 {
		return nil
	}
	const second, millisecond = 1e6, 1e3
	heading := strings.ToLower(b.timeHeading)
	noSerial := func(e event) bool { return e.time < 1000*second || e.time > 99999*second }
	switch {
	case strings.Contains(heading, "year") && b.rereadTimes("2006", second, 1):
		b.notef("The times are read as years.")
	case b.rereadTimes("20060102", second, 1800), b.rereadTimes("20060102150405", millisecond, 1800):
		b.notef("The times are read as dates without punctuation, not as Unix times.")
	case strings.Contains(heading, "date") && !slices.ContainsFunc(b.events, noSerial):
		return b.in.errorAt(0, "the column %s seems to hold a spreadsheet's day numbers; save it as dates like 2024-03-31, or, if they are seconds, list the roles by position with --columns", quote(b.timeHeading))
	}
	return nil
}

// rereadTimes reads every time as the digits of a layout, if they all fit it and lie from firstYear to 2200.
// The unit is what parseTime took a number of that length to count, in microseconds.
func (b *builder) rereadTimes(layout string, unit int64, firstYear int) bool {
	var times []int64
	for _, e := range b.events {
		moment, err := time.Parse(layout, strconv.FormatInt(e.time/unit, 10))
		if err != nil || e.time%unit != 0 || moment.Year() < firstYear || moment.Year() > 2200 {
			return false
		}
		times = append(times, moment.UnixMicro())
	}
	for i := range b.events {
		b.events[i].time = times[i]
	}
	return true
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
		b.notef("The weights look like Unix times; %s.", advice)
	case rises >= 50+10*falls && 10*len(pairs) < 9*len(first):
		b.notef("The weights rise from row to row like times; %s.", advice)
	}
}

// isUnixTime reports whether a number is a time from 1990 to 2100 in any of parseTime's units.
func isUnixTime(number float64) bool {
	const year1990, year2100 = 631152000, 4102444800
	return slices.ContainsFunc([]float64{1, 1e3, 1e6, 1e9}, func(unit float64) bool {
		return number >= unit*year1990 && number <= unit*year2100
	})
}
