package worker

import (
	"fmt"
	"runtime/debug"

	"github.com/tidegraph/tidegraph/internal/machine"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// part is a worker's share of closeness, through batches and new partitions.
type part struct {
	engine  *recombine.Engine
	version uint64
	rounds  int                // spent on this version
	earlier recombine.Progress // of the engines that this one replaced
}

func (p *part) load(load *wire.Load, links []recombine.Link) (err error) {
	if p.engine != nil {
		// The old tiles must be gone before the new ones come, or the two would pass --memory together.
		p.earlier, p.engine = p.progress(), nil
		debug.FreeOSMemory()
	}
	p.version, p.rounds = load.Version, 0
	p.engine, err = recombine.NewEngine(load.Setup, load.Threads, links)
	return err
}

func (p *part) apply(batch *wire.Batch) error {
	if batch.Version != p.version+1 {
		return fmt.Errorf("version %d cannot follow version %d", batch.Version, p.version)
	}
	if err := p.engine.Apply(batch.Update); err != nil {
		return fmt.Errorf("applying version %d: %w", batch.Version, err)
	}
	if got := p.engine.Fingerprint(); got != batch.Fingerprint {
		return fmt.Errorf("its part of version %d has fingerprint %016x, but the coordinator's has %016x; please report this fault",
			batch.Version, got, batch.Fingerprint)
	}
	p.version, p.rounds = batch.Version, 0
	return nil
}

func (p *part) round(received uint64) (agreed uint64, err error) {
	p.rounds++
	return p.engine.Round(received)
}

// results returns exact sums if there are any, and otherwise what estimates are made from.
func (p *part) results(partial bool) (*recombine.Report, *recombine.Snapshot) {
	if p.engine.Done() && !partial {
		return new(p.engine.Report()), nil
	}
	return nil, new(p.engine.Snapshot())
}

func (p *part) progress() recombine.Progress {
	progress := p.engine.Progress()
	progress.Rounds += p.earlier.Rounds
	progress.DistanceBytes = max(progress.DistanceBytes, p.earlier.DistanceBytes)
	for peer := range min(len(progress.BytesSent), len(p.earlier.BytesSent)) {
		progress.BytesSent[peer] += p.earlier.BytesSent[peer]
	}
	return progress
}

func (p *part) status() *wire.Status {
	status := &wire.Status{Version: p.version, Progress: p.progress(), Rounds: p.rounds, Settled: p.engine.Done(), PeakMemory: machine.PeakMemory()}
	if status.Settled {
		status.Totals = p.engine.Totals()
	}
	return status
}
