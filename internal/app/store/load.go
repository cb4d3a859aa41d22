package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"time"

	"go.etcd.io/bbolt"
	bbolterrors "go.etcd.io/bbolt/errors"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/base/renumber"
)

// load reads and checks all of the file, if there is one.
func (s *Store) load() (state *State, err error) {
	info, err := os.Stat(s.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case info.Size() == 0: // bbolt would take it for a new one
		return nil, fmt.Errorf("%w: %s is empty", errDamaged, fileName)
	}
	// bbolt trusts its pages, so a damaged one makes it panic or read beyond the file.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if fault := recover(); fault != nil {
			state, err = nil, fmt.Errorf("%w: %v", errDamaged, fault)
		}
	}()
	db, err := bbolt.Open(s.path, 0, &bbolt.Options{ReadOnly: true, Timeout: lockTimeout, PreLoadFreelist: true})
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, err
	case errors.Is(err, bbolterrors.ErrTimeout):
		return nil, fmt.Errorf("%s is locked by another program; stop that one first", fileName)
	case err != nil:
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	defer func() { _ = db.Close() }()
	err = db.View(func(tx *bbolt.Tx) (err error) {
		meta := tx.Bucket(metaBucket)
		if info.Size() < tx.Size() || meta == nil || len(meta.Get(formatKey)) != 8 {
			return fmt.Errorf("%w: %s is cut short, or not Tidegraph's", errDamaged, fileName)
		}
		v := binary.BigEndian.Uint64(meta.Get(formatKey))
		if v > formatVersion {
			return fmt.Errorf("it has format %d, and this release reads format %d; use a newer release", v, formatVersion)
		}
		if err = checkPages(tx); err == nil {
			state, err = s.read(tx, v)
		}
		if err != nil {
			return fmt.Errorf("%w: %w", errDamaged, err)
		}
		s.loaded, s.outdated = state, v < formatVersion
		state.LostHeader, err = lostHeader(s.path, db.Info().PageSize)
		return err
	})
	return state, err
}

func (s *Store) read(tx *bbolt.Tx, format uint64) (*State, error) {
	h, err := getHead(tx)
	if err != nil {
		return nil, fmt.Errorf("the head: %w", err)
	}
	state := &State{Position: h.Stream}
	data, err := getChunks(tx, snapshotBucket)
	if err == nil {
		s.snapshotBytes.Store(int64(len(data)))
		err = state.decodeSnapshot(data)
	}
	if err == nil {
		err = getRecord(tx, settingsBucket, &state.Settings)
		s.settings = state.Settings
	}
	if err == nil && tx.Bucket(checkpointBucket) != nil {
		state.Checkpoint, err = getCheckpoint(tx)
	}
	if err == nil {
		err = tx.Bucket(logBucket).ForEach(func(key, value []byte) error {
			s.logBytes.Add(int64(len(value) + entryOverhead))
			err := state.replay(binary.BigEndian.Uint64(key), value)
			if format > 1 && renumber.Due(state.Graph, state.Settings.Sources) {
				state.Graph, state.Names = renumber.Compact(state.Graph, state.Names, state.Settings.Sources)
				s.renumbered = true
			}
			return err
		})
	}
	if err == nil {
		err = tx.Bucket(keysBucket).ForEach(func(_, value []byte) error {
			key, err := decodeSealed[Key](value)
			if format == 1 { // which has no times
				key.Time = time.Now().Unix()
			}
			state.Keys = append(state.Keys, key)
			return err
		})
	}
	if err == nil {
		state.Chains, err = getChains(tx)
	}
	switch {
	case err != nil:
		return nil, err
	case state.Version != h.Version:
		return nil, fmt.Errorf("the batches end at version %d, not at %d", state.Version, h.Version)
	case len(state.Keys) != h.Keys:
		return nil, fmt.Errorf("there are %d idempotency keys, not %d", len(state.Keys), h.Keys)
	}
	return state, nil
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
