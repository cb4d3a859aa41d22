package coordinator

import (
	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// Status is the progress of a whole session.
type Status struct {
	Settled              bool // closeness is exact
	TargetsDone, Targets int  // of the worker that is furthest behind
	Rounds               int
	BytesExchanged       int64
	PeakMemory           int64 // the workers' peaks added up
	Workers              []results.Worker
}

func newStatus(members []cluster.Member, statuses []wire.Status) Status {
	total := Status{Settled: true}
	for worker, status := range statuses {
		progress, state := status.Progress, "working"
		if status.Settled {
			state = "idle"
		}
		if worker == 0 || progress.TargetsDone < total.TargetsDone {
			total.TargetsDone, total.Targets = progress.TargetsDone, progress.Targets
		}
		total.Settled = total.Settled && status.Settled
		total.Rounds = max(total.Rounds, progress.Rounds)
		total.PeakMemory += status.PeakMemory
		for _, sent := range progress.BytesSent {
			total.BytesExchanged += sent
		}
		total.Workers = append(total.Workers, results.Worker{
			PID:             members[worker].PID,
			Host:            members[worker].Host,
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
