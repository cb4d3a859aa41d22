package store

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/dgryski/go-metro"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/base/machine"
)

const edgeBytes = 16

var (
	little         = binary.LittleEndian
	errBadSnapshot = errors.New("the snapshot is malformed")
)

// Snapshot is one version of a graph, encoded.
type Snapshot struct {
	version uint64
	data    []byte
}

// Identify returns a checksum of a graph with its names, in their order.
func Identify(g *graph.Graph, names *graph.Names) uint64 {
	sum := uint64(flag(g.Directed()))
	for v := range graph.Vertex(names.Len()) {
		sum = metro.Hash64Str(names.Name(v), sum)
	}
	for e := range g.Edges() {
		sum += e.Hash()
	}
	return sum
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// EncodeSnapshot keeps the names of removed vertices too, so that every id stays what it is.
func EncodeSnapshot(g *graph.Graph, names *graph.Names, version uint64) Snapshot {
	data := make([]byte, 0, edgeBytes*(g.NumEdges()+names.Len()+1))
	data = little.AppendUint32(append(little.AppendUint64(data, version), flag(g.Directed())), uint32(names.Len()))
	for v := range graph.Vertex(names.Len()) {
		name := names.Name(v)
		data = append(binary.AppendUvarint(append(data, flag(g.Has(v))), uint64(len(name))), name...)
	}
	for e := range g.Edges() {
		data = little.AppendUint64(little.AppendUint32(little.AppendUint32(data, uint32(e.From)), uint32(e.To)), math.Float64bits(e.Weight))
	}
	return Snapshot{version, data}
}

// decodeSnapshot may panic on data that has the right checksum and yet is cut short; load catches that.
func (s *State) decodeSnapshot(data []byte) error {
	directed, n := data[8] != 0, little.Uint32(data[9:])
	s.Version, s.Names, data = little.Uint64(data), graph.NewNames(), data[13:]
	var removals []graph.Change
	for v := range graph.Vertex(n) {
		if data[0] == 0 {
			removals = append(removals, graph.Change{Op: graph.RemoveVertex, From: v})
		}
		length, size := binary.Uvarint(data[1:])
		if data = data[1+size:]; s.Names.InternBytes(data[:length]) != v {
			return errBadSnapshot
		}
		data = data[length:]
	}
	edges := make([]graph.Edge, 0, len(data)/edgeBytes)
	for ; len(data) > 0; data = data[edgeBytes:] {
		from, to := little.Uint32(data), little.Uint32(data[4:])
		if from >= n || to >= n {
			return errBadSnapshot
		}
		edges = append(edges, graph.Edge{From: graph.Vertex(from), To: graph.Vertex(to), Weight: math.Float64frombits(little.Uint64(data[8:]))})
	}
	s.Graph, _ = graph.New(int(n), directed, edges)
	s.Graph.Apply(removals, machine.Cores())
	return nil
}
