package worker

import (
	"fmt"

	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/wire"
	"github.com/tidegraph/tidegraph/recombine"
)

// part is a worker's share of closeness, through batches and new partitions.
type part struct {
	engine  *recombine.Engine  // nil while the worker only searches
	keeps   bool               // the engine keeps its tiles
	rounds  int                // since the last load or batch
	earlier recombine.Progress // of the engines that this one replaced
}

func (p *part) load(load *wire.Load, links []recombine.Link) (err error) {
	if p.engine != nil {
		// The old tiles must be gone before the new ones come, or the two would pass --memory together.
		p.earlier, p.engine = p.progress(), nil
		machine.ReleaseMemory()
	}
	if p.rounds = 0; load.Setup != nil {
		p.keeps = load.Setup.Keep
		p.engine, err = recombine.NewEngine(*load.Setup, load.Threads, links)
	}
	return err
}

func (p *part) hasEngine() bool { return p != nil && p.engine != nil }

func (p *part) apply(batch *wire.Batch) error {
	if err := p.engine.Apply(batch.Update); err != nil {
		return fmt.Errorf("applying a batch: %w", err)
	}
	if got := p.engine.Fingerprint(); got != batch.Fingerprint {
		return fmt.Errorf("after a batch its part has fingerprint %016x, but the coordinator's has %016x; please report this fault", got, batch.Fingerprint)
	}
	if p.rounds = 0; batch.Assignment != nil {
		p.engine.Assign(*batch.Assignment)
	}
	return nil
}

func (p *part) round(received uint64) (agreed uint64, err error) {
	p.rounds++
	return p.engine.Round(received)
}

func (p *part) piece(halt bool) *recombine.Piece {
	piece := p.engine.Piece()
	if halt {
		p.engine.Assign(recombine.Assignment{})
	}
	return &piece
}

func (p *part) progress() recombine.Progress {
	if p.engine == nil {
		return recombine.Progress{Rounds: p.earlier.Rounds, DistanceBytes: p.earlier.DistanceBytes, BytesSent: p.earlier.BytesSent}
	}
	progress := p.engine.Progress()
	progress.Rounds += p.earlier.Rounds
	progress.DistanceBytes = max(progress.DistanceBytes, p.earlier.DistanceBytes)
	for peer := range min(len(progress.BytesSent), len(p.earlier.BytesSent)) {
		progress.BytesSent[peer] += p.earlier.BytesSent[peer]
	}
	return progress
}

func (p *part) status() *wire.Status {
	status := &wire.Status{Progress: p.progress(), Rounds: p.rounds, Settled: p.hasEngine() && p.engine.Done(), PeakMemory: machine.PeakMemory()}
	if status.Settled && p.keeps {
		status.Totals = p.engine.Totals()
	}
	return status
}
