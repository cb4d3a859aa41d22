package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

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
	Time     time.Time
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
		if err == nil {
			err = h.expireKeys(tx.Bucket(keysBucket), entries[0].Time)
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
		h.Stream, err = *e.Position, putChain(tx, e.Position)
	}
	if e.Key != "" {
		h.Keys++
		err = errors.Join(err, putSealed(keys, number(e.Version), Key{e.Key, Checksum(e.Batch), e.Version, e.Time.Unix()}))
	}
	return errors.Join(err, log.Put(number(e.Version), sealed(e.Batch)))
}

func (h *head) expireKeys(keys *bbolt.Bucket, now time.Time) error {
	// Emptied pages stay until the commit, and First would walk over all of them for every key.
	for from := uint64(0); ; {
		place, value := keys.Cursor().Seek(number(from))
		if place == nil {
			return nil
		}
		key, err := decodeSealed[Key](value)
		if err != nil || !Expired(key.Version, key.Time, h.Version, now) {
			return err
		}
		from = binary.BigEndian.Uint64(place) + 1
		if err := keys.Delete(place); err != nil {
			return err
		}
		h.Keys--
	}
}

// putChain notes the chain after a batch of a stream. The first batch begins another stream, or replaces one that has grown.
// Where a stream departs from the earlier one, that one's chains stay beyond Position.Batches, and mean nothing.
func putChain(tx *bbolt.Tx, p *Position) error {
	if p.Batches == 1 {
		if err := tx.DeleteBucket(chainsBucket); err != nil {
			return err
		}
	}
	chains, err := tx.CreateBucketIfNotExists(chainsBucket)
	if err != nil || p.Batches > mostChains {
		return err
	}
	chains.FillPercent = 1
	return chains.Put(number(p.Batches), sealed(number(p.Chain)))
}

// getChains returns those from the first batch on. A stream that began under format 1 has none.
func getChains(tx *bbolt.Tx) (chains []uint64, err error) {
	for bucket := tx.Bucket(chainsBucket); bucket != nil; {
		value := bucket.Get(number(uint64(len(chains) + 1)))
		if value == nil {
			break
		}
		if value, err = unsealed(value); err != nil {
			return nil, err
		}
		chains = append(chains, binary.BigEndian.Uint64(value))
	}
	return chains, nil
}

// WantsSnapshot reports whether the log has outgrown the snapshot. Taking one
// then bounds both the directory and the time to start by the size of the graph.
func (s *Store) WantsSnapshot() bool {
	return s.logBytes.Load() > max(leastLog, s.snapshotBytes.Load())
}

// SaveSnapshot replaces the snapshot, and drops the batches that the new one includes.
// After an error the old one stays, and another is not wanted until the log has grown again.
func (s *Store) SaveSnapshot(snapshot Snapshot) error {
	return s.db.Update(func(tx *bbolt.Tx) error { return s.putSnapshot(tx, snapshot) })
}

func (s *Store) putSnapshot(tx *bbolt.Tx, snapshot Snapshot) error {
	s.logBytes.Store(0)
	s.snapshotBytes.Store(int64(len(snapshot.data)))
	log := tx.Bucket(logBucket)
	if first, _ := log.Cursor().First(); first != nil {
		for version := binary.BigEndian.Uint64(first); version <= snapshot.version; version++ {
			if err := log.Delete(number(version)); err != nil {
				return err
			}
		}
	}
	return putChunks(tx, snapshotBucket, snapshot.data)
}
