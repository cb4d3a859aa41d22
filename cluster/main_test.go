package cluster

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
)

// The test binary is also the child process: `BINARY role ROLE`.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "role" {
		if err := play(os.Args[2]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		os.Exit(0)
	}
	// This one looks once a second whether its link has been closed, which is longer than goleak waits.
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("github.com/tidegraph/tidegraph/cluster.breakWhenUnheard"))
}

func role(name string) []string {
	self, err := os.Executable()
	if err != nil {
		panic(err)
	}
	return []string{self, "role", name}
}

func play(name string) error {
	time.AfterFunc(time.Minute, func() { os.Exit(9) }) // bounds a failed test's leftovers
	if worker, ok := strings.CutPrefix(name, "coordinator of "); ok {
		return coordinate(worker)
	}
	switch name {
	case "quit":
		fmt.Fprintln(os.Stderr, "last words")
		os.Exit(7)
	case "mute":
		time.Sleep(time.Minute)
	case "future":
		link, err := fileStream(os.NewFile(coordinatorFD, ""))
		if err != nil {
			return err
		}
		if err := link.Send(binary.LittleEndian.AppendUint32([]byte(helloMagic), 99)); err != nil {
			return err
		}
		time.Sleep(time.Minute)
	}
	n, err := Join(context.Background())
	if err != nil {
		return err
	}
	switch name {
	case "busy":
		for { //nolint:staticcheck // spinning is the point
		}
	case "env":
		if err := n.Coordinator().Send([]byte(os.Getenv("KEPT") + " " + os.Getenv("REPLACED"))); err != nil {
			return err
		}
	case "mesh":
		return meshAndReport(n)
	}
	var msg []byte
	for err == nil {
		if msg, err = n.Coordinator().Recv(msg); err == nil {
			err = n.Coordinator().Send(msg)
		}
	}
	return nil
}

// coordinate starts workers, prints who they are and waits to be killed.
func coordinate(worker string) error {
	c, err := LaunchLocal(context.Background(), LocalOptions{Workers: 2, Command: role(worker), Stderr: os.Stdout})
	if err != nil {
		return err
	}
	fmt.Println(c.Members()[0].Addr)
	time.Sleep(time.Minute)
	return c.Close()
}

type meshOrder struct {
	Self  int
	Addrs []string
}

func meshAndReport(n Node) error {
	msg, err := n.Coordinator().Recv(nil)
	if err != nil {
		return err
	}
	var order meshOrder
	if err := json.Unmarshal(msg, &order); err != nil {
		return err
	}
	if err := meshAndCheck(n, 0, order.Self, order.Addrs); err != nil {
		return err
	}
	return n.Coordinator().Send([]byte("meshed"))
}

// meshAndCheck proves that each Conn of a mesh leads to the right peer.
func meshAndCheck(n Node, epoch uint64, self int, addrs []string) error {
	conns, err := n.Mesh(context.Background(), epoch, self, addrs)
	if err != nil {
		return err
	}
	for peer, c := range conns {
		if (c == nil) != (peer == self) {
			return fmt.Errorf("worker %d has link %v to worker %d", self, c, peer)
		}
		if c == nil {
			continue
		}
		if err := c.Send(fmt.Append(nil, epoch, self, peer)); err != nil {
			return err
		}
		got, err := c.Recv(nil)
		if want := fmt.Sprint(epoch, peer, self); err != nil || string(got) != want {
			return fmt.Errorf("got %q, want %q: %w", got, want, err)
		}
	}
	return nil
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one with %q", err, text)
	}
}
