package store

import (
	"encoding/binary"
	"errors"
	"fmt"

	"go.etcd.io/bbolt"
)

// entryOverhead makes many small batches count for the time that they take to replay.
const entryOverhead = 64

// ErrInDoubt says that a sync failed so late that a restart may find its batches.
var ErrInDoubt = errors.New("the disk failed a sync, so no batch is taken until the coordinator is restarted")

// head says where the log ends. Without it, a damaged page could pass for a shorter history.
type head struct {
	Version uint64   `msgpack:"version"`
	Keys    int      `msgpack:"keys"`
	Stream  Position `msgpack:"stream"`
}

func getHead(tx *bbolt.Tx) (head, error) {
	return decodeSealed[head](tx.Bucket(metaBucket).Get(headKey))
}

// Entry is a batch on its way into the log.
type Entry struct {
	Version uint64
	Batch   []byte // from format.Batch.AppendBinary
	// Key is empty without an idempotency key, and Position nil unless the batch is from a stream.
	Key      string
	Position *Position
}

// Append logs one or more batches, which follow the last version, with one sync.
// After any error but ErrInDoubt none of them is logged.
func (s *Store) Append(entries []Entry) error {
	before := entries[0].Version - 1
	err := s.db.Update(func(tx *bbolt.Tx) error {
		h, err := getHead(tx)
		for _, e := range entries {
			if err == nil {
				err = h.append(tx, e)
			}
		}
		return errors.Join(err, putSealed(tx.Bucket(metaBucket), headKey, h))
	})
	if err == nil {
		for _, e := range entries {
			s.logBytes.Add(int64(len(e.Batch) + entryOverhead))
		}
		return nil
	}
	// bbolt keeps a commit whose last sync fails.
	_ = s.db.View(func(tx *bbolt.Tx) error {
		if h, headErr := getHead(tx); headErr != nil || h.Version != before {
			err = fmt.Errorf("%w: %w", ErrInDoubt, err)
		}
		return nil
	})
	return err
}

func (h *head) append(tx *bbolt.Tx, e Entry) (err error) {
	if h.Version++; e.Version != h.Version {
		return fmt.Errorf("the log is at version %d", h.Version-1)
	}
	log, keys := tx.Bucket(logBucket), tx.Bucket(keysBucket)
	log.FillPercent, keys.FillPercent = 1, 1
	if e.Position != nil {
		h.Stream = *e.Position
	}
	if e.Key != "" {
		h.Keys++
		err = putSealed(keys, number(e.Version), Key{e.Key, Checksum(e.Batch), e.Version})
	}
	if expired := number(e.Version - RememberedKeys); e.Version > RememberedKeys && keys.Get(expired) != nil {
		h.Keys--
		err = errors.Join(err, keys.Delete(expired))
	}
	return errors.Join(err, log.Put(number(e.Version), sealed(e.Batch)))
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
