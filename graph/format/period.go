package format

import (
	"fmt"
	"time"
)

// Period is the step or the window of a replay: a number of calendar months, or else a duration.
type Period struct {
	Months   int
	Duration time.Duration
}

func (p Period) String() string {
	switch {
	case p.Months == 0:
		return p.Duration.String()
	case p.Months%12 == 0:
		return fmt.Sprintf("%dy", p.Months/12)
	}
	return fmt.Sprintf("%dmo", p.Months)
}

func (p Period) valid() bool {
	const mostMonths = 12 * 10_000
	if p.Months == 0 {
		return p.Duration >= time.Microsecond
	}
	return p.Months > 0 && p.Months <= mostMonths && p.Duration == 0
}

// after returns the time n periods later. A day that the month lacks becomes its last.
func (p Period) after(t time.Time, n int) time.Time {
	if p.Months == 0 {
		return time.UnixMicro(t.UnixMicro() + int64(n)*p.Duration.Microseconds()).UTC()
	}
	later := t.AddDate(0, n*p.Months, 0)
	if later.Day() != t.Day() {
		later = later.AddDate(0, 0, -later.Day())
	}
	return later
}

// floor returns where steps begin that are to include t: with its month or year if they are of the calendar.
func (p Period) floor(t time.Time) time.Time {
	switch {
	case p.Months == 0:
		return t
	case p.Months%12 == 0:
		return time.Date(t.Year(), time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC)
}

// count returns how many steps from start, which floor gave, it takes to include t.
func (p Period) count(start, t time.Time) int64 {
	if p.Months == 0 {
		return (t.UnixMicro()-start.UnixMicro())/p.Duration.Microseconds() + 1
	}
	return int64((12*(t.Year()-start.Year())+int(t.Month()-start.Month()))/p.Months + 1)
}
