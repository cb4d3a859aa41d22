package cluster

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"

	"golang.org/x/sync/errgroup"
)

func addresses(c Cluster) (addrs []string) {
	for _, m := range c.Members() {
		addrs = append(addrs, m.Addr)
	}
	return addrs
}

func memory(t *testing.T, workers int) ([]Node, []string) {
	c, nodes := NewMemory(workers)
	t.Cleanup(func() { must(t, c.Close()) })
	return nodes, addresses(c)
}

func TestMeshOverManyEpochs(t *testing.T) {
	for workers := 1; workers <= 5; workers++ {
		nodes, addrs := memory(t, workers)
		var group errgroup.Group
		for i, n := range nodes {
			group.Go(func() error {
				for epoch := range uint64(20) {
					if err := meshAndCheck(n, epoch, i, addrs); err != nil {
						return err
					}
				}
				return n.Close() // must not fail peers that are still meshing
			})
		}
		must(t, group.Wait())
	}
}

func TestEarlyArrivalWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		nodes, addrs := memory(t, 3)
		later := []string{addrs[2], addrs[0]}
		var group errgroup.Group
		group.Go(func() error { return meshAndCheck(nodes[2], 2, 0, later) })
		synctest.Wait()
		group.Go(func() error { return meshAndCheck(nodes[1], 1, 1, addrs[:2]) })
		must(t, meshAndCheck(nodes[0], 1, 0, addrs[:2]))
		must(t, meshAndCheck(nodes[0], 2, 1, later))
		must(t, group.Wait())
	})
}

func TestMeshNeverHangs(t *testing.T) {
	for name, upset := range map[string]func(self, peer Node, cancel func()) error{
		"peer dies":     func(_, peer Node, _ func()) error { return peer.Close() },
		"node closes":   func(self, _ Node, _ func()) error { return self.Close() },
		"cancelled":     func(_, _ Node, cancel func()) error { cancel(); return nil },
		"peer moves on": func(_, peer Node, _ func()) error { return meshAndCheck(peer, 2, 0, []string{""}) },
		"node moves on": func(self, _ Node, _ func()) error { return meshAndCheck(self, 2, 0, []string{""}) },
	} {
		for self := range 2 {
			synctest.Test(t, func(t *testing.T) {
				nodes, addrs := memory(t, 2)
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				result := make(chan error)
				go func() { _, err := nodes[self].Mesh(ctx, 1, self, addrs); result <- err }()
				synctest.Wait()
				must(t, upset(nodes[self], nodes[1-self], cancel))
				if err := <-result; err == nil || name == "cancelled" && !errors.Is(err, context.Canceled) {
					t.Errorf("%s: worker %d got %v", name, self, err)
				}
			})
		}
	}
}

func TestMeshRefusesBadArguments(t *testing.T) {
	nodes, addrs := memory(t, 1)
	wantError(t, meshAndCheck(nodes[0], 1, 1, addrs), "no worker 1")
	must(t, meshAndCheck(nodes[0], 1, 0, addrs))
	wantError(t, meshAndCheck(nodes[0], 1, 0, addrs), "not later")
}
