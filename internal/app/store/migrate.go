package store

import (
	"cmp"

	"go.etcd.io/bbolt"
)

// migrate brings format 1 to format 2, in one transaction, so a crash leaves one or the other whole.
// Format 2 renumbers while it replays its log, so the log of format 1 goes into a snapshot.
func (s *Store) migrate(state *State) error {
	return s.db.Update(func(tx *bbolt.Tx) error {
		_, err := tx.CreateBucket(chainsBucket)
		for _, key := range state.Keys {
			err = cmp.Or(err, putSealed(tx.Bucket(keysBucket), number(key.Version), key))
		}
		return cmp.Or(err, s.putSnapshot(tx, EncodeSnapshot(state.Graph, state.Names, state.Version)), tx.Bucket(metaBucket).Put(formatKey, number(formatVersion)))
	})
}
