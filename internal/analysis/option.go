package analysis

import (
	"fmt"
	"math"
	"strconv"

	"github.com/tidegraph/tidegraph/internal/updater"
)

// Flag describes a setting that is given as text: a flag of run and serve, or a parameter of a Route.
type Flag struct {
	// Usage is its help. A word in backquotes names its value there.
	Name, Usage string
	// Default is as it would be typed. It is empty if there is none.
	Default string
	// A Switch needs no value, and is then "true". Of a flag that is not Repeatable, the last value counts.
	Switch, Repeatable bool
	// Vertices says that its values are names of vertices, whose ids an updater finds in updater.Spec.IDs.
	Vertices bool
	// Stored says that a state directory keeps its values, for a later start without the flag.
	Stored bool
	// Read is nil unless the flag names a file. It runs on the coordinator, and what it returns stands in for the path.
	Read func(path string) (values []string, err error)

	check func(text string) error
}

// Option is a Flag whose values are of type T. They travel to the workers as text, so any type will do.
type Option[T any] struct {
	Flag
	parse func(text string) (T, error)
}

// NewOption takes a parser whose errors go on from the flag's name, as in "must be above 0".
func NewOption[T any](flag Flag, parse func(text string) (T, error)) Option[T] {
	flag.check = func(text string) error {
		_, err := parse(text)
		return err
	}
	return Option[T]{flag, parse}
}

// Values returns all that the option has among options that have been checked.
func (o *Option[T]) Values(options updater.Options) (values []T) {
	for _, text := range options[o.Name] {
		value, _ := o.parse(text) // accept has checked it
		values = append(values, value)
	}
	return values
}

// Value returns the first of Values, or the zero value if there is none.
func (o *Option[T]) Value(options updater.Options) (value T) {
	if values := o.Values(options); len(values) > 0 {
		value = values[0]
	}
	return value
}

// accept returns the values that count among those given, or else the default. Its errors lack the flag's name.
func (f *Flag) accept(given []string) ([]string, error) {
	if len(given) == 0 && f.Default != "" {
		given = []string{f.Default}
	}
	if len(given) > 1 && !f.Repeatable {
		given = given[len(given)-1:]
	}
	var accepted []string
	for _, text := range given {
		values := []string{text}
		if f.Read != nil {
			var err error
			if values, err = f.Read(text); err != nil {
				return nil, fmt.Errorf("cannot be read: %w", err)
			}
		}
		accepted = append(accepted, values...)
	}
	for _, text := range accepted {
		if err := f.check(text); err != nil {
			return nil, err
		}
	}
	return accepted, nil
}

// wholeNumber parses one from least to most. A most of math.MaxInt is no limit.
func wholeNumber(least, most int) func(text string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.ParseInt(text, 0, 0)
		switch {
		case err != nil:
			return 0, fmt.Errorf("must be a whole number, not %q", text)
		case int(n) >= least && int(n) <= most:
			return int(n), nil
		case most == math.MaxInt:
			return 0, fmt.Errorf("must be %d or more, not %d", least, n)
		}
		return 0, fmt.Errorf("must be from %d to %d, not %d", least, most, n)
	}
}
