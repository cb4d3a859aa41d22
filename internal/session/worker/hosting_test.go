package worker

import (
	"testing"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/internal/wire"
)

func TestUpdatersAnswerWhileClosenessIsHeldUp(t *testing.T) {
	c, nodes := cluster.NewMemory(2)
	defer func() { _ = c.Close() }()
	go Serve(t.Context(), nodes[0])
	members := c.Members()
	commands := []wire.Command{
		// The peer never links up, so this command never ends.
		{Mesh: &wire.Mesh{Epoch: 1, Addrs: []string{members[0].Addr, members[1].Addr}}},
		{Hosting: &wire.Hosting{Begin: &wire.Begin{Bound: 3, Edges: 1}}},
		{Hosting: &wire.Hosting{Edges: []graph.Edge{{From: 0, To: 1, Weight: 1}}}},
		{Hosting: &wire.Hosting{Build: &wire.Build{Specs: []updater.Spec{{Analysis: "cc"}}, Threads: 1}}},
	}
	var event *wire.Event
	for i, command := range commands {
		command.ID = uint64(i + 1)
		err := wire.Send(members[0].Conn, &command)
		if err == nil && command.Hosting != nil {
			event, err = wire.Recv[wire.Event](members[0].Conn)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if event.Hosted == nil || event.Hosted.Entries[0].Totals[0] != 2 {
		t.Errorf("got %+v, want two components", event)
	}
}
