package app

import (
	"context"
	"sync"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/session/worker"
)

// InProcess makes the workers goroutines, which share so many cores as processes would.
func (c *Config) InProcess(cores int) {
	c.ShareCores(cores, 0, 0)
	workers := c.Plan.Workers
	c.Workers = Workers{Launcher: "in process", Start: func(ctx context.Context) (cluster.Cluster, error) {
		memory, nodes := cluster.NewMemory(workers)
		g := &goroutines{Cluster: memory}
		for _, node := range nodes {
			g.running.Go(func() { worker.Serve(ctx, node)() })
		}
		return g, nil
	}}
}

// goroutines is a cluster that can lose no worker, and leaves nothing running.
type goroutines struct {
	cluster.Cluster
	running sync.WaitGroup
}

func (g *goroutines) Close() error {
	defer g.running.Wait()
	return g.Cluster.Close()
}
