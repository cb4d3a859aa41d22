package app

import (
	"context"
	"fmt"
	"math/rand/v2"

	"golang.org/x/sync/errgroup"

	"github.com/tidegraph/tidegraph/algorithms/closeness"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

const (
	// verifyBudget, in vertices and edges visited, keeps a check to seconds.
	verifyBudget = 50_000_000
	// leastSources are checked however large the graph.
	leastSources = 16
)

// checkSample checks an exact table against plain Dijkstra from every vertex, or
// from a seeded sample of them if the graph is large. It returns the number of sources
// chosen, and an error that names a vertex with a wrong result.
func checkSample(ctx context.Context, view *coordinator.View, table *results.ClosenessTable, seed uint64) (int, error) {
	n := len(table.Vertices)
	sources := min(n, max(leastSources, verifyBudget/max(1, n+view.Graph.NumEdges())))
	checks, running := errgroup.WithContext(ctx)
	checks.SetLimit(machine.Cores())
	for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(n)[:sources] {
		if running.Err() != nil {
			break
		}
		v := table.Vertices[i]
		checks.Go(func() error {
			if err := closeness.Verify(view.Graph, v, table.Direction, table.Sums[v]); err != nil {
				return fmt.Errorf("verification failed at vertex %q of version %d: %w", view.Names.Name(v), view.Version, err)
			}
			return nil
		})
	}
	if err := checks.Wait(); err != nil {
		return sources, err
	}
	return sources, context.Cause(ctx)
}
