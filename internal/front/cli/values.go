package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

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

// parsedVar defines a flag that has no default, and whose text parse turns into the value of target.
func parsedVar[T any](flags *pflag.FlagSet, target *T, parse func(string) (T, error), name, usage string) { // any type that has a parser
	flags.Func(name, usage, func(text string) (err error) {
		*target, err = parse(text)
		return err
	})
}

var leadingDays = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)d(.*)$`)

// parseDuration takes Go's durations, with days allowed in front.
func parseDuration(text string) (time.Duration, error) {
	const day = 24 * time.Hour
	var days float64
	if match := leadingDays.FindStringSubmatch(text); match != nil {
		days, _ = strconv.ParseFloat(match[1], 64) // too many digits give +Inf, which is refused below
		text = cmp.Or(match[2], "0")
	}
	rest, err := time.ParseDuration(text)
	if err != nil || rest < 0 || days*float64(day)+float64(rest) >= math.MaxInt64 {
		return 0, errors.New("give a duration such as 500ms, 90s, 1h30m or 2d")
	}
	return time.Duration(days*float64(day)) + rest, nil
}

var calendarPeriod = regexp.MustCompile(`^(\d{1,4})(mo|y)$`)

// parsePeriod takes a duration, or a number of calendar months or years.
func parsePeriod(text string) (format.Period, error) {
	if match := calendarPeriod.FindStringSubmatch(text); match != nil {
		count, _ := strconv.Atoi(match[1])
		return format.Period{Months: count * map[string]int{"mo": 1, "y": 12}[match[2]]}, nil
	}
	duration, err := parseDuration(text)
	if err != nil {
		return format.Period{}, fmt.Errorf("%w, or whole months or years such as 1mo or 1y", err)
	}
	return format.Period{Duration: duration}, nil
}

// parseSize takes a positive number of bytes.
func parseSize(text string) (int64, error) {
	size, err := humanize.ParseBytes(text)
	if err != nil || size == 0 || size > math.MaxInt64 {
		return 0, errors.New("give a size above 0, such as 256MiB or 4GiB")
	}
	return int64(size), nil
}
