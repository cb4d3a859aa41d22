package wire

import (
	"errors"
	"io"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/recombine"
)

func TestEventsSurviveTheWire(t *testing.T) {
	near, far := cluster.Pipe()
	for _, want := range []*Event{
		{ID: 1, Report: &recombine.Report{Vertices: []graph.Vertex{7, 1 << 31}, Tallies: []dvr.Tally{{Reached: 3, Farness: [2]float64{0.1, 1e-18}}, {Longest: 2}}}},
		{ID: 2, Report: &recombine.Report{Vertices: []graph.Vertex{}}},
		{Status: &Status{Settled: true, Progress: recombine.Progress{BytesSent: []int64{0, -1}}}},
		{Failure: &Failure{Cause: "full", Peer: NoPeer}},
	} {
		if err := Send(near, want); err != nil {
			t.Fatal(err)
		}
		if got, err := Recv[Event](far); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestRawSlicesOfTheWrongLengthAreRefused(t *testing.T) {
	for name, vertices := range map[string]msgpack.RawMessage{
		"ragged":    {0xc4, 3, 1, 2, 3},
		"truncated": {0xc4, 8, 1, 2, 3, 4},
		"attached":  {0xc6, 0, 1, 0, 0},
	} {
		frame, err := msgpack.Marshal(map[string]map[string]msgpack.RawMessage{"Report": {"Vertices": vertices}})
		if err != nil {
			t.Fatal(err)
		}
		near, far := cluster.Pipe()
		if err := errors.Join(near.Send(frame), near.Send([]byte{1, 2, 3, 4})); err != nil {
			t.Fatal(err)
		}
		if event, err := Recv[Event](far); err == nil {
			t.Errorf("%s: decoded %+v", name, event.Report)
		}
	}
}

// copying is a link that leaves the caller's buffer alone, as the coordinator's does under MPI.
type copying struct{ cluster.Conn }

func (c copying) Recv([]byte) ([]byte, error) { return c.Conn.Recv(nil) }

func TestAttachmentsArriveWholeAndInOrder(t *testing.T) {
	for _, n := range []int{attachFrom/4 - 1, attachFrom / 4, 300_000} {
		want := &Event{ID: 3, Report: &recombine.Report{Vertices: make([]graph.Vertex, n), Tallies: make([]dvr.Tally, n)}}
		for i := range n {
			want.Report.Vertices[i], want.Report.Tallies[i].Reached = graph.Vertex(i), int64(n-i)
		}
		near, far := cluster.Pipe()
		sent := make(chan error, 1)
		go func() { sent <- errors.Join(Send(near, want), Send(near, want)) }()
		for _, link := range []recombine.Link{far, copying{far}} {
			if got, err := Recv[Event](link); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("%d vertices arrived changed, with error %v", n, err)
			}
		}
		if err := <-sent; err != nil {
			t.Fatal(err)
		}
	}
}

func TestALinkThatEndsBeforeAnAttachmentGivesItsOwnError(t *testing.T) {
	var out outgoing
	if err := msgpack.NewEncoder(&out).Encode(&Event{Report: &recombine.Report{Vertices: make([]graph.Vertex, attachFrom)}}); err != nil {
		t.Fatal(err)
	}
	near, far := cluster.Pipe()
	if err := errors.Join(near.Send(out.Bytes()), near.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := Recv[Event](far); !errors.Is(err, io.EOF) || strings.Contains(err.Error(), "malformed") {
		t.Errorf("got %v, want the end of the link", err)
	}
}

func TestAClaimedAttachmentIsNotAllocatedBeforeItArrives(t *testing.T) {
	claim := msgpack.RawMessage{0xc6, 0x10, 0, 0, 0} // 256 MiB
	frame, err := msgpack.Marshal(map[string]map[string]msgpack.RawMessage{"Report": {"Vertices": claim}})
	if err != nil {
		t.Fatal(err)
	}
	for name, then := range map[string]func(cluster.Conn) error{
		"nothing":    cluster.Conn.Close,
		"four bytes": func(c cluster.Conn) error { return c.Send([]byte{1, 2, 3, 4}) },
	} {
		near, far := cluster.Pipe()
		if err := errors.Join(near.Send(frame), then(near)); err != nil {
			t.Fatal(err)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Recv[Event](far)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; err == nil || allocated > 4<<20 {
			t.Errorf("with %s sent, %d bytes were allocated, and the error is %v", name, allocated, err)
		}
	}
}
