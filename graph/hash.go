package graph

import (
	"encoding/binary"
	"math"

	"github.com/dgryski/go-metro"
)

// Hash returns a checksum of the edge as given, direction included. The sum of the
// hashes of a set of edges is a fingerprint that does not depend on their order.
func (e Edge) Hash() uint64 {
	var key [16]byte
	binary.LittleEndian.PutUint32(key[0:], uint32(e.From))
	binary.LittleEndian.PutUint32(key[4:], uint32(e.To))
	binary.LittleEndian.PutUint64(key[8:], math.Float64bits(e.Weight))
	return metro.Hash64(key[:], 0)
}

// term returns what the edge adds to a graph's fingerprint: nothing if it is absent.
func (e Edge) term() uint64 {
	switch e.Weight {
	case absent:
		return 0
	case 0:
		e.Weight = 0 // -0 is the same weight in other bits
	}
	return e.Hash()
}
