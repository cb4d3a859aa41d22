package coordinator

import (
	"context"
	"fmt"
	"sync"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/internal/wire"
)

// factCache spares the hosts. It fetches the facts of a page of vertices at a time, and keeps them for their version.
// Pages start as single vertices, and grow only while a version lasts, so a stream of batches wastes none.
type factCache struct {
	mu      sync.Mutex
	version uint64
	crew    *crew
	pages   map[graph.Vertex]*factPage // by first vertex
	asked   int                        // requests for this version
}

const (
	// After warmRequests for one version, the hosts are asked for pageVertices at once.
	warmRequests, pageVertices = 64, 64
	// mostPages bounds the cache to some tens of MiB.
	mostPages = 1 << 13
)

type factPage struct {
	first  graph.Vertex
	ready  chan struct{}
	values [][]float64 // by host; see updater.Host.Facts
	err    error
}

// Facts returns what each updater knows of a vertex.
func (v *View) Facts(ctx context.Context, vertex graph.Vertex) ([]updater.Values, error) {
	s := v.session
	page, count := s.facts.page(v.Version, s.crew.Load(), vertex)
	if count > 0 {
		page.fetch(s, count)
	}
	select {
	case <-page.ready:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if page.err != nil {
		return nil, page.err
	}
	facts := make([]updater.Values, len(v.Specs))
	for i := range facts {
		worker, index := s.placement.seat(i)
		var ok bool
		if facts[i], ok = updater.FactsIn(page.values[worker], int(vertex-page.first), index); !ok {
			return nil, fmt.Errorf("worker %d did not describe a vertex", worker)
		}
	}
	return facts, nil
}

// page returns that of a vertex. If it is new, the caller must fetch so many vertices for it.
func (c *factCache) page(version uint64, crew *crew, vertex graph.Vertex) (page *factPage, count int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.version != version || c.crew != crew || len(c.pages) >= mostPages {
		c.version, c.crew, c.pages, c.asked = version, crew, map[graph.Vertex]*factPage{}, 0
	}
	if c.asked++; c.asked <= warmRequests {
		return &factPage{first: vertex, ready: make(chan struct{})}, 1
	}
	first := vertex / pageVertices * pageVertices
	if c.pages[first] == nil {
		c.pages[first], count = &factPage{first: first, ready: make(chan struct{})}, pageVertices
	}
	return c.pages[first], count
}

// fetch does not end with its caller's request, since others may wait for the page too.
func (p *factPage) fetch(s *Session, count int) {
	defer close(p.ready)
	var events []*wire.Event
	events, p.err = s.tellHosts(wire.Hosting{Describe: &wire.Vertices{First: p.first, Count: count}}).wait(s.alive)
	for _, event := range events {
		var values []float64
		if event.Hosted != nil {
			values = event.Hosted.Facts
		}
		p.values = append(p.values, values)
	}
}
