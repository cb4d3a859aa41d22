package shared

import (
	"fmt"
	"slices"
	"strings"
)

// Strategy is how a batch is absorbed. It never changes a result.
type Strategy int

// The strategies.
const (
	// Auto repairs what a batch touches, unless starting over costs less.
	Auto Strategy = iota
	// Update always repairs.
	Update
	// Recompute always starts over.
	Recompute
)

var strategyNames = []string{Auto: "auto", Update: "update", Recompute: "recompute"}

// ParseStrategy returns the strategy of a name.
func ParseStrategy(name string) (Strategy, error) {
	i := slices.Index(strategyNames, name)
	if i < 0 {
		return 0, fmt.Errorf("%q is no strategy; choose from %s", name, strings.Join(strategyNames, ", "))
	}
	return Strategy(i), nil
}

func (s Strategy) String() string { return strategyNames[s] }
