package cli

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
)

// optionValue gathers the texts of an analysis' own flag, which analysis.Select checks.
type optionValue struct {
	analysis.Flag
	given map[string][]string
}

func (o *optionValue) Set(text string) error {
	o.given[o.Name] = append(o.given[o.Name], text)
	return nil
}

func (o *optionValue) String() string { return o.Default }

// Type has the names by which help and completion know a switch and a repeatable flag.
func (o *optionValue) Type() string {
	switch {
	case o.Switch:
		return "bool"
	case o.Repeatable:
		return "stringArray"
	}
	return "value"
}

// durationValue is a flag that takes Go's durations, with days allowed in front.
type durationValue struct {
	time.Duration
	given bool
}

var leadingDays = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)d(.*)$`)

func (d *durationValue) Set(text string) error {
	const day = 24 * time.Hour
	var days float64
	if match := leadingDays.FindStringSubmatch(text); match != nil {
		days, _ = strconv.ParseFloat(match[1], 64) // too many digits give +Inf, which is refused below
		if text = match[2]; text == "" {
			text = "0"
		}
	}
	rest, err := time.ParseDuration(text)
	if err != nil || rest < 0 || days*float64(day)+float64(rest) >= math.MaxInt64 {
		return errors.New("give a duration such as 500ms, 90s, 1h30m or 2d")
	}
	*d = durationValue{time.Duration(days*float64(day)) + rest, true}
	return nil
}

func (d *durationValue) String() string {
	if !d.given {
		return ""
	}
	return d.Duration.String()
}

func (*durationValue) Type() string { return "duration" }

// periodValue is a flag that takes a duration, or a number of calendar months or years.
type periodValue struct {
	format.Period
	given bool
}

var calendarPeriod = regexp.MustCompile(`^(\d{1,4})(mo|y)$`)

func (p *periodValue) Set(text string) error {
	var d durationValue
	if match := calendarPeriod.FindStringSubmatch(text); match != nil {
		count, _ := strconv.Atoi(match[1])
		*p = periodValue{format.Period{Months: count * map[string]int{"mo": 1, "y": 12}[match[2]]}, true}
	} else if err := d.Set(text); err != nil {
		return fmt.Errorf("%w, or whole months or years such as 1mo or 1y", err)
	} else {
		*p = periodValue{format.Period{Duration: d.Duration}, true}
	}
	return nil
}

func (p *periodValue) String() string {
	if !p.given {
		return ""
	}
	return p.Period.String()
}

func (*periodValue) Type() string { return "period" }

// sizeValue is a flag that takes a positive number of bytes; 0 means that it was not given.
type sizeValue int64

func (s *sizeValue) Set(text string) error {
	size, err := humanize.ParseBytes(text)
	if err != nil || size == 0 || size > math.MaxInt64 {
		return errors.New("give a size above 0, such as 256MiB or 4GiB")
	}
	*s = sizeValue(size)
	return nil
}

func (s *sizeValue) String() string { return strconv.FormatInt(int64(*s), 10) }

func (*sizeValue) Type() string { return "size" }
