package coordinator

import (
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/sums/driver"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// Status is the progress of a whole session.
type Status struct {
	// Progress is that of closeness. Without closeness it has only Version, and is Exact.
	driver.Progress
	Paused bool
	// Elapsed is the time spent on Version so far, without pauses.
	Elapsed time.Duration
	// AllRounds and BytesExchanged count over all versions.
	AllRounds      int
	BytesExchanged int64
	PeakMemory     int64 // the workers' peaks added up
	Workers        []results.Worker
	// Lost has the workers most recently lost, and Losses counts all.
	Lost   []results.Worker
	Losses int
	// Updaters are the entries of UpdatersVersion, which may be ahead of Version.
	Updaters        Updaters
	UpdatersVersion uint64
}

// TimeLeft extrapolates from the targets done. It is unknown until there are some.
func (s *Status) TimeLeft() (left time.Duration, known bool) {
	if s.TargetsDone <= s.Restored {
		return 0, s.Exact
	}
	return time.Duration(float64(s.Elapsed) * float64(s.Targets-s.TargetsDone) / float64(s.TargetsDone-s.Restored)), true
}

func newStatus(c *crew, statuses []wire.Status, sums Driver) Status {
	total := Status{Progress: driver.Progress{Exact: true}, Paused: statuses[0].Paused}
	if sums != nil {
		total.Progress = sums.Progress()
	}
	for worker, status := range statuses {
		progress, state := status.Progress, "working"
		if total.Exact || status.Settled && total.TargetsDone > 0 {
			state = "idle"
		} else if status.Paused {
			state = "paused"
		}
		total.AllRounds = max(total.AllRounds, progress.Rounds)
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
