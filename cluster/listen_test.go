package cluster

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"
)

func TestOnlyWorkersWithTheSecretJoin(t *testing.T) {
	secret := NewSecret()
	c, err := newListener(t.Context(), ListenOptions{Listen: "127.0.0.1:0", Secret: secret, Workers: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = c.Close() }()
	if _, err := JoinAddr(t.Context(), JoinOptions{Coordinator: c.addr, Secret: NewSecret()}); !errors.Is(err, errWrongSecret) {
		t.Errorf("got %v, want a refusal of the secret", err)
	}
	var nodes []Node
	var addrs []string
	for range 2 {
		node, err := JoinAddr(t.Context(), JoinOptions{Coordinator: c.addr, Secret: secret})
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = node.Close() }()
		nodes, addrs = append(nodes, node), append(addrs, (<-c.Joins()).Addr)
	}
	var peers sync.WaitGroup
	for self, node := range nodes {
		peers.Go(func() {
			conns, err := node.Mesh(t.Context(), 1, self, addrs)
			if err == nil {
				err = conns[1-self].Send([]byte(addrs[self]))
			}
			if err != nil {
				t.Error(err)
			} else if got, err := conns[1-self].Recv(nil); string(got) != addrs[1-self] {
				t.Errorf("worker %d got %q and %v", self, got, err)
			}
		})
	}
	peers.Wait()
}

func TestListeningEverywhereNeedsAnAddressToAdvertise(t *testing.T) {
	if _, err := advertised(t.Context(), "", &net.TCPAddr{IP: net.IPv4zero}); err == nil {
		t.Error("an unspecified address was advertised")
	}
}

func TestAdvertisingAHostOrAHostAndPort(t *testing.T) {
	bound := &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 7400}
	for given, want := range map[string]string{"": "127.0.0.1:7400", "127.0.0.2": "127.0.0.2:7400", "127.0.0.2:9": "127.0.0.2:9", "::1": "[::1]:7400", "[::1]:9": "[::1]:9"} {
		if got, err := advertised(t.Context(), given, bound); err != nil || got.String() != want {
			t.Errorf("%q gives %v and %v, want %s", given, got, err, want)
		}
	}
	_, err := advertised(t.Context(), "127.0.0.2:0", bound)
	wantError(t, err, "no port")
}

func TestParsePorts(t *testing.T) {
	for text, want := range map[string]Ports{"7400-7499": {7400, 7499}, "65535": {65535, 65535}, "": {}, "0-9": {}, "9-8": {}, "1-65536": {}, "1-2-3": {}} {
		if got, err := ParsePorts(text); got != want || (err == nil) == (want == Ports{}) {
			t.Errorf("%q gives %v and %v, want %v", text, got, err, want)
		}
	}
}

func TestWorkersKeepToTheCoordinatorsPorts(t *testing.T) {
	// These lie below the ports that systems hand out by themselves.
	secret, ports := NewSecret(), Ports{27400, 27449}
	c, err := newListener(t.Context(), ListenOptions{Listen: "127.0.0.1:0", Secret: secret, Ports: ports})
	must(t, err)
	defer func() { _ = c.Close() }()
	node, err := JoinAddr(t.Context(), JoinOptions{Coordinator: c.addr, Secret: secret})
	must(t, err)
	defer func() { _ = node.Close() }()
	for _, addr := range []string{c.addr, c.watcher.welcome.Gossip, (<-c.Joins()).Addr} {
		if port := netip.MustParseAddrPort(addr).Port(); port < ports.First || port > ports.Last {
			t.Errorf("%s is outside the ports %v", addr, ports)
		}
	}
	taken := netip.MustParseAddrPort(c.addr).Port()
	_, err = JoinAddr(t.Context(), JoinOptions{Coordinator: c.addr, Secret: secret, Ports: Ports{taken, taken}})
	wantError(t, err, "in use")
}

func TestAWorkerKeepsTryingToJoinTheGossip(t *testing.T) {
	door, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	greeting := welcome{Number: 1, Gossip: door.Addr().String(), Key: NewSecret().key("gossip")}
	worker := greeting
	defer showLife(func(ctx context.Context) { gossip(ctx, worker, localGossip) })()
	first, err := door.Accept()
	must(t, err)
	must(t, errors.Join(first.Close(), door.Close()))
	at, port := localGossip, netip.MustParseAddrPort(greeting.Gossip).Port()
	at.ports, greeting.Number = Ports{port, port}, 0
	list, err := startGossip(greeting, at, nil)
	must(t, err)
	defer func() { _ = list.Shutdown() }()
	for deadline := time.Now().Add(30 * time.Second); list.NumMembers() < 2; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the worker has not come back")
		}
	}
}
