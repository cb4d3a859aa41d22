package recombine

import (
	"fmt"
	"slices"
	"strings"
)

// Schedule is the order in which workers send to each other within a round.
type Schedule int

// The schedules. Each works for any number of workers.
const (
	// Pairwise matches workers as in a round-robin tournament; each pair swaps rows.
	Pairwise Schedule = iota
	// Ring has every worker send to the one s places ahead, for s = 1, 2, and so on.
	Ring
	// Serial lets one worker send at a time, as Santos et al. do.
	Serial
)

var scheduleNames = []string{Pairwise: "pairwise", Ring: "ring", Serial: "serial"}

// ParseSchedule returns the schedule of a name.
func ParseSchedule(name string) (Schedule, error) {
	i := slices.Index(scheduleNames, name)
	if i < 0 {
		return 0, fmt.Errorf("%q is no schedule; choose from %s", name, strings.Join(scheduleNames, ", "))
	}
	return Schedule(i), nil
}

func (s Schedule) String() string { return scheduleNames[s] }

// step is a send and a receive that run at the same time. Either may be to nobody.
type step struct{ to, from int }

const nobody = -1

// steps returns one worker's part of a round: it sends to each other worker once,
// and receives from each once.
func (s Schedule) steps(self, workers int) []step {
	var steps []step
	for turn := range workers {
		switch s {
		case Pairwise:
			if partner := partner(self, turn, workers); partner != self {
				steps = append(steps, step{partner, partner})
			}
		case Ring:
			if turn > 0 {
				steps = append(steps, step{(self + turn) % workers, (self - turn + workers) % workers})
			}
		case Serial:
			if turn != self {
				steps = append(steps, step{nobody, turn})
				continue
			}
			// The next sender is served last, so that it starts only when this one is done.
			for behind := 1; behind < workers; behind++ {
				steps = append(steps, step{(self - behind + workers) % workers, nobody})
			}
		}
	}
	return steps
}

// partner pairs workers whose numbers add up to the turn, modulo an odd count. That
// leaves one out, who meets the last worker if the count is even, and else itself.
func partner(self, turn, workers int) int {
	odd := workers - 1 + workers%2
	switch {
	case turn >= odd:
		return self
	case self == odd:
		return turn * (odd + 1) / 2 % odd
	}
	other := (turn - self + odd) % odd
	if other == self && odd < workers {
		return odd
	}
	return other
}
