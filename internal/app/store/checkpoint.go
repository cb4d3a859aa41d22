package store

import (
	"errors"
	"math"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/tidegraph/tidegraph/dvr"
	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/recombine"
)

// checkpointRecord is a recombine.Checkpoint as stored, so that the two can change apart.
type checkpointRecord struct {
	Fingerprint uint64           `msgpack:"fingerprint"`
	Reverse     bool             `msgpack:"reverse"`
	Scale       float64          `msgpack:"scale"`
	Finished    []byte           `msgpack:"finished"`
	Accounts    [2]accountRecord `msgpack:"accounts"`
}

type accountRecord struct {
	Targets int    `msgpack:"targets"`
	Draws   int    `msgpack:"draws"`
	Tallies []byte `msgpack:"tallies"`
}

const tallyBytes = 9 * 8

// floats lists what is stored of a tally after Reached.
func floats(t *dvr.Tally) [8]*float64 {
	return [8]*float64{&t.Farness[0], &t.Farness[1], &t.Harmonic[0], &t.Harmonic[1], &t.Longest, &t.Moments[0], &t.Moments[1], &t.Moments[2]}
}

// SaveCheckpoint replaces the checkpoint.
func (s *Store) SaveCheckpoint(c *recombine.Checkpoint) error {
	r := checkpointRecord{Fingerprint: c.Fingerprint, Reverse: c.Reverse, Scale: c.Scale}
	for _, v := range c.Finished {
		r.Finished = little.AppendUint32(r.Finished, uint32(v))
	}
	for i, account := range c.Accounts {
		if uint64(len(account.Tallies)) > math.MaxUint32/tallyBytes { // msgpack would cut the length short
			return errors.New("the graph has too many vertices for a checkpoint")
		}
		data := make([]byte, 0, tallyBytes*len(account.Tallies))
		for j := range account.Tallies {
			data = little.AppendUint64(data, uint64(account.Tallies[j].Reached))
			for _, x := range floats(&account.Tallies[j]) {
				data = little.AppendUint64(data, math.Float64bits(*x))
			}
		}
		r.Accounts[i] = accountRecord{account.Targets, account.Draws, data}
	}
	return s.db.Update(func(tx *bbolt.Tx) error { return putRecord(tx, checkpointBucket, r) })
}

func getCheckpoint(tx *bbolt.Tx) (*recombine.Checkpoint, error) {
	var r checkpointRecord
	if err := getRecord(tx, checkpointBucket, &r); err != nil {
		return nil, err
	}
	c := &recombine.Checkpoint{Fingerprint: r.Fingerprint, Reverse: r.Reverse, Scale: r.Scale}
	for id := range slices.Chunk(r.Finished, 4) {
		c.Finished = append(c.Finished, graph.Vertex(little.Uint32(id)))
	}
	for i, account := range r.Accounts {
		tallies := make([]dvr.Tally, len(account.Tallies)/tallyBytes)
		for j := range tallies {
			data := account.Tallies[j*tallyBytes:]
			tallies[j].Reached = int64(little.Uint64(data))
			for k, x := range floats(&tallies[j]) {
				*x = math.Float64frombits(little.Uint64(data[8+8*k:]))
			}
		}
		c.Accounts[i] = dvr.Account{Targets: account.Targets, Draws: account.Draws, Tallies: tallies}
	}
	return c, nil
}
