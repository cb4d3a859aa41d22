// Package auto is the one rule by which every updater chooses between repairing its result and building it again.
//
// An updater counts the work of a repair, and abandons it when that reaches the work of a build. Abandoned
// work is wasted, so a Meter keeps a balance of what recent batches have saved and wasted. While the balance is
// low a repair gets only a glance, which is enough for a small one. A stream of costly batches then takes
// little longer than building each time, and cheap batches among them are still repaired.
//
// No clock is read, so a stream meets the same choices on every machine.
package auto

import (
	"math"

	"github.com/tidegraph/tidegraph/shared"
)

// Work is counted in steps that each take about a nanosecond. Only the ratios within one updater matter.
type Work int64

// leastBuild is what any build is taken to cost, so that a tiny graph does not start over for a handful of changes.
const leastBuild Work = 200_000

// These are in builds. If repairs stop at their limit, any stream takes at most opening + (1 + allowance) × batches.
const (
	opening, mostBalance = 2.0, 8.0
	// allowance is what each batch adds to the balance, and so the waste that a stream of costly batches settles at.
	allowance = 1.0 / 5
	// A repair may take half of the balance, from one build up to longest. With less than one build left it may take glance.
	longest, glance = 2.0, 1.0 / 16
)

// Meter follows the batches of one updater. Its methods must not run at the same time; the threads
// of a parallel loop count for themselves, and their sum is spent after the loop.
type Meter struct {
	strategy shared.Strategy
	balance  float64 // in builds

	// These describe the present batch.
	build, limit, spent Work
}

// New returns the meter of an updater with the given strategy. It counts work under every strategy.
func New(strategy shared.Strategy) Meter { return Meter{strategy: strategy, balance: opening} }

// Begin starts a batch on a graph whose build would take so much work, and reports whether to try a repair.
func (m *Meter) Begin(build Work) bool {
	m.build, m.limit, m.spent = max(build, leastBuild), math.MaxInt64, 0
	if m.strategy == shared.Auto {
		builds := glance
		if m.balance >= 1 {
			builds = min(max(m.balance/2, 1), longest)
		}
		m.limit = max(Work(builds*float64(m.build)), leastBuild)
	}
	return m.strategy != shared.Recompute
}

// Spend counts work that has been done, and reports whether the repair may go on.
func (m *Meter) Spend(w Work) bool {
	m.spent += w
	return m.spent <= m.limit
}

// Left returns how much more the repair may spend, which is negative once it is to be abandoned.
func (m *Meter) Left() Work { return m.limit - m.spent }

// Worth reports whether to go on with a repair whose remaining work is foretold to be w, or known to be no less.
// It saves the waste of finding out.
func (m *Meter) Worth(w Work) bool { return m.strategy != shared.Auto || w <= min(m.build, m.Left()) }

// Spent returns the work that has been counted for the present batch, or else the last one.
func (m *Meter) Spent() Work { return m.spent }

// End concludes a batch, which has been repaired or else is built again.
func (m *Meter) End(repaired bool) {
	gain := allowance - float64(m.spent)/float64(m.build)
	if repaired {
		gain++
	}
	m.balance = min(max(m.balance+gain, 0), mostBalance)
}
