package wire

import (
	"reflect"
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
		"truncated": {0xc6, 0xff, 0xff, 0xff, 0xfc, 1, 2, 3, 4},
	} {
		frame, err := msgpack.Marshal(map[string]map[string]msgpack.RawMessage{"Report": {"Vertices": vertices}})
		if err != nil {
			t.Fatal(err)
		}
		near, far := cluster.Pipe()
		if err := near.Send(frame); err != nil {
			t.Fatal(err)
		}
		if event, err := Recv[Event](far); err == nil {
			t.Errorf("%s: decoded %+v", name, event.Report)
		}
	}
}
