package service

import (
	"context"
	"sync"
	"time"

	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
)

// scores is closeness as of one version. Its table may be read only in a View of that version.
type scores struct {
	stamp
	table   *results.ClosenessTable // nil without closeness, as is outline
	outline *results.Closeness
	expires time.Time
}

// scoreCache spares the workers: exact scores hold for their version, and estimates for a moment.
type scoreCache struct {
	mu     sync.Mutex
	latest *scores
}

func (c *scoreCache) get(ctx context.Context, b *Backend, view *coordinator.View) (*scores, error) {
	const leastAge, costShare = 250 * time.Millisecond, 4
	if b.Table == nil {
		return &scores{stamp: stamp{view.Version, true}}, nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if s := c.latest; s != nil && s.Version == view.Version && (s.Exact || time.Now().Before(s.expires) && !b.Session.Status().Exact) {
		return s, nil
	}
	began := time.Now()
	snapshot, err := view.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	table := b.Table(snapshot)
	c.latest = &scores{stamp{view.Version, snapshot.Exact}, table, table.Outline(), time.Now().Add(max(leastAge, costShare*time.Since(began)))}
	return c.latest, nil
}
