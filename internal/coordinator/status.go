package coordinator

import (
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// Status is the progress of a whole session.
type Status struct {
	Version uint64 // of the worker that is furthest behind
	Settled bool   // closeness is exact for Version, or not asked for
	Paused  bool
	Totals  recombine.Totals // if Settled
	// Elapsed is the time spent on Version so far, without pauses.
	Elapsed time.Duration
	// VersionRounds, Repaired and Computed count the rounds and tiles of Version.
	VersionRounds, Repaired, Computed int
	TargetsDone, Targets              int
	Rounds                            int
	BytesExchanged                    int64
	PeakMemory                        int64 // the workers' peaks added up
	Workers                           []results.Worker
	// Lost has the workers most recently lost, and Losses counts all.
	Lost   []results.Worker
	Losses int
	// Restored counts the targets of TargetsDone that came from a checkpoint.
	Restored int
	// Updaters are the entries of UpdatersVersion, which may be ahead of Version.
	Updaters        results.Updaters
	UpdatersVersion uint64
}

// TimeLeft extrapolates from the targets done. It is unknown until there are some.
func (s *Status) TimeLeft() (left time.Duration, known bool) {
	if s.TargetsDone <= s.Restored {
		return 0, s.Settled
	}
	return time.Duration(float64(s.Elapsed) * float64(s.Targets-s.TargetsDone) / float64(s.TargetsDone-s.Restored)), true
}

func newStatus(c *crew, statuses []wire.Status) Status {
	total := Status{Settled: true}
	for worker, status := range statuses {
		progress, state := status.Progress, "working"
		if status.Settled {
			state = "idle"
		} else if status.Paused {
			state = "paused"
		}
		if worker == 0 || status.Version < total.Version {
			total.Version, total.Paused = status.Version, status.Paused
		}
		total.VersionRounds = max(total.VersionRounds, status.Rounds)
		if progress.Group == worker {
			total.TargetsDone, total.Targets = total.TargetsDone+progress.TargetsDone, total.Targets+progress.Targets
			total.Restored += progress.Restored
			total.Repaired, total.Computed = total.Repaired+progress.Repaired, total.Computed+progress.Computed
		}
		total.Settled = total.Settled && status.Settled && status.Version == statuses[0].Version
		total.Totals.Add(status.Totals)
		total.Rounds = max(total.Rounds, progress.Rounds)
		total.PeakMemory += status.PeakMemory
		for _, sent := range progress.BytesSent {
			total.BytesExchanged += sent
		}
		total.Workers = append(total.Workers, results.Worker{
			PID:             c.links[worker].PID,
			Host:            c.links[worker].Host,
			State:           state,
			Rows:            progress.Rows,
			Ghosts:          progress.Ghosts,
			LaneBits:        progress.LaneBits,
			BytesSent:       progress.BytesSent,
			DistanceBytes:   progress.DistanceBytes,
			PeakMemoryBytes: status.PeakMemory,
		})
	}
	return total
}
