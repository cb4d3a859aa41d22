package cluster

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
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
	if _, err := advertisedIP(t.Context(), "", make([]byte, 4)); err == nil {
		t.Error("an unspecified address was advertised")
	}
}

func TestReadHosts(t *testing.T) {
	read := func(text string) ([]Host, error) {
		path := filepath.Join(t.TempDir(), "hosts")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return ReadHosts(path)
	}
	hosts, err := read("# all\r\na slots = 3 max_slots=8\r\n\nme@b # spare\nme@b\n")
	if want := []Host{{"a", 3}, {"me@b", 2}}; err != nil || !slices.Equal(hosts, want) {
		t.Errorf("got %v and %v, want %v", hosts, err, want)
	}
	for workers, want := range map[int][]Host{1: {{"a", 1}}, 3: {{"a", 2}, {"me@b", 1}}, 7: {{"a", 4}, {"me@b", 3}}} {
		if got := Assign(hosts, workers); !slices.Equal(got, want) {
			t.Errorf("%d workers go to %v, want %v", workers, got, want)
		}
	}
	for _, line := range []string{"-oProxyCommand=x", "a;b", "$(x)", "a@-b", "a slots=0", "a cpus=2", "a slots=x"} {
		if _, err := read("ok\n" + line); err == nil || !strings.Contains(err.Error(), "hosts:2: ") {
			t.Errorf("%q gave %v, want an error for line 2", line, err)
		}
	}
	if _, err := ReadHosts("../hosts.example"); err != nil {
		t.Error(err)
	}
}
