package store

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"
	"go.etcd.io/bbolt"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/machine"
)

// Entry is a batch on its way into the log.
type Entry struct {
	Version uint64
	Batch   []byte // from format.Batch.AppendBinary
	// Key is empty without an idempotency key, and Position nil unless the batch is from a stream.
	Key      string
	Position *Position
}

// Append logs consecutive batches with one sync. After an error none of them is logged.
func (s *Store) Append(entries []Entry) error {
	size := 0
	err := s.db.Update(func(tx *bbolt.Tx) error {
		log, keys := tx.Bucket(logBucket), tx.Bucket(keysBucket)
		log.FillPercent, keys.FillPercent = 1, 1
		for _, e := range entries {
			const overhead = 64
			size += len(e.Batch) + overhead
			err := log.Put(number(e.Version), sealed(e.Batch))
			if e.Key != "" {
				record, encodeErr := msgpack.Marshal(Key{e.Key, Checksum(e.Batch), e.Version})
				err = errors.Join(err, encodeErr, keys.Put(number(e.Version), sealed(record)))
			}
			if e.Position != nil {
				err = errors.Join(err, putRecord(tx, streamBucket, *e.Position))
			}
			if e.Version > RememberedKeys {
				err = errors.Join(err, keys.Delete(number(e.Version-RememberedKeys)))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		s.logBytes.Add(int64(size))
	}
	return err
}

// WantsSnapshot reports whether the log has outgrown the snapshot. Taking one
// then bounds both the directory and the time to start by the size of the graph.
func (s *Store) WantsSnapshot() bool {
	return s.logBytes.Load() > max(leastLog, s.snapshotBytes.Load())
}

// SaveSnapshot replaces the snapshot, and drops the batches that the new one includes.
// After an error the old one stays, and another is not wanted until the log has grown again.
func (s *Store) SaveSnapshot(snapshot Snapshot) error {
	s.logBytes.Store(0)
	s.snapshotBytes.Store(int64(len(snapshot.data)))
	return s.db.Update(func(tx *bbolt.Tx) error {
		log := tx.Bucket(logBucket)
		first, _ := log.Cursor().First()
		if first != nil {
			for version := binary.BigEndian.Uint64(first); version <= snapshot.version; version++ {
				if err := log.Delete(number(version)); err != nil {
					return err
				}
			}
		}
		return putChunks(tx, snapshotBucket, snapshot.data)
	})
}

func (s *Store) read(tx *bbolt.Tx) (*State, error) {
	state := new(State)
	data, err := getChunks(tx, snapshotBucket)
	if err == nil {
		s.snapshotBytes.Store(int64(len(data)))
		err = state.decodeSnapshot(data)
	}
	if err == nil {
		err = getRecord(tx, settingsBucket, &state.Settings)
	}
	if err == nil && tx.Bucket(streamBucket) != nil {
		err = getRecord(tx, streamBucket, &state.Position)
	}
	if err == nil && tx.Bucket(checkpointBucket) != nil {
		state.Checkpoint, err = getCheckpoint(tx)
	}
	if err != nil {
		return nil, err
	}
	if err := tx.Bucket(logBucket).ForEach(func(key, value []byte) error {
		s.logBytes.Add(int64(len(value)))
		return state.replay(binary.BigEndian.Uint64(key), value)
	}); err != nil {
		return nil, err
	}
	return state, tx.Bucket(keysBucket).ForEach(func(_, value []byte) error {
		var key Key
		record, err := unsealed(value)
		if err == nil {
			err = msgpack.Unmarshal(record, &key)
		}
		state.Keys = append(state.Keys, key)
		return err
	})
}

func (s *State) replay(version uint64, value []byte) error {
	if s.Version++; version != s.Version {
		return fmt.Errorf("the batch of version %d is missing", s.Version)
	}
	var batch format.Batch
	data, err := unsealed(value)
	if err == nil {
		err = batch.UnmarshalBinary(data)
	}
	if err != nil {
		return fmt.Errorf("the batch of version %d: %w", version, err)
	}
	s.Graph.Apply(batch.Resolve(s.Names), machine.Cores())
	return nil
}
