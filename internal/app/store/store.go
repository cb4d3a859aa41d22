// Package store keeps a graph, its batches and the finished work of closeness in a state
// directory. docs/state.md describes the format, which every later release must open.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/bbolt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/recombine"
)

const (
	formatVersion = 2
	fileName      = "state.db"

	// RememberedKeys is for how many batches an idempotency key is kept at least.
	RememberedKeys = 10_000
	// KeyLifetime is for how long an idempotency key is kept at least.
	KeyLifetime = time.Hour
	// mostChains is for how many of a stream's first batches the chain is kept.
	mostChains = 1 << 16
	// leastLog is the size of the log below which no snapshot is worth taking.
	leastLog = 4 << 20
	// lockTimeout lets a process that was just killed let go of the directory.
	lockTimeout = time.Second
)

var (
	metaBucket, formatKey, headKey = []byte("meta"), []byte("format"), []byte("head")
	settingsBucket, snapshotBucket = []byte("settings"), []byte("snapshot")
	logBucket, keysBucket          = []byte("log"), []byte("keys")
	checkpointBucket, chainsBucket = []byte("checkpoint"), []byte("chains")
	errDamaged                     = errors.New("it is damaged")
)

// Position says how much of a change stream has been applied.
type Position struct {
	Batches uint64 `msgpack:"batches"`
	// First is the checksum of the first batch, and Chain that of all.
	First uint64 `msgpack:"first"`
	Chain uint64 `msgpack:"chain"`
	// Opening is how the first batch begins, which tells the stream even if it is cut into other batches.
	Opening []byte `msgpack:"opening"`
	// LastBytes is the encoded size of the last batch, and Closed says that it cannot grow. Format 1 has neither.
	LastBytes int  `msgpack:"last_bytes"`
	Closed    bool `msgpack:"closed"`
}

// Key is an idempotency key, with the batch that it came with.
type Key struct {
	Text     string `msgpack:"text"`
	Checksum uint64 `msgpack:"checksum"`
	Version  uint64 `msgpack:"version"`
	Time     int64  `msgpack:"time"` // Unix seconds
}

// Expired reports whether the key of a version, which came at a Unix time, may be forgotten.
func Expired(version uint64, second int64, latest uint64, now time.Time) bool {
	return version+RememberedKeys <= latest && now.Sub(time.Unix(second+1, 0)) >= KeyLifetime
}

// State is all that a directory holds, with the logged batches applied.
type State struct {
	Settings   Settings
	Graph      *graph.Graph
	Names      *graph.Names
	Version    uint64
	Position   Position
	Chains     []uint64              // Position.Chain after each of the stream's first batches
	Keys       []Key                 // oldest first
	Checkpoint *recombine.Checkpoint // nil if there is none
	// LostHeader says that one of bbolt's two headers is unreadable, so that the last sync may be
	// missing. A power loss within that sync does the same, so it is no reason to refuse.
	LostHeader bool
}

// Store is a locked state directory. Its methods are safe for concurrent use once Begin has returned.
type Store struct {
	dir  *os.File // holds the lock
	path string
	db   *bbolt.DB
	// loaded is the state as it was found, until Begin. It is outdated if it has
	// format 1, and renumbered if ids were reclaimed while its log was replayed.
	loaded               *State
	outdated, renumbered bool

	settingsLock sync.Mutex
	settings     Settings // as stored

	logBytes, snapshotBytes atomic.Int64
}

// Open locks a directory, making it if need be, and reads it without writing
// to it. The state is nil if it holds none yet.
func Open(path string) (*Store, *State, error) {
	s := &Store{path: filepath.Join(path, fileName)}
	err := s.lock(path)
	var state *State
	if err == nil {
		state, err = s.load()
	}
	if errors.Is(err, errDamaged) {
		err = fmt.Errorf("%w; restore it from a backup, or choose another", err)
	}
	if err != nil {
		_ = s.Close()
		return nil, nil, fmt.Errorf("cannot open the state directory %s: %w", path, err)
	}
	return s, state, nil
}

func (s *Store) lock(path string) (err error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return err
	}
	if s.dir, err = os.Open(path); err != nil {
		return err
	}
	for deadline := time.Now().Add(lockTimeout); ; time.Sleep(20 * time.Millisecond) {
		if err = syscall.Flock(int(s.dir.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); !errors.Is(err, syscall.EWOULDBLOCK) {
			return err
		}
		if time.Now().After(deadline) {
			return errors.New("it is locked by another coordinator; stop that one first")
		}
	}
}

// Begin makes the store writable and saves the settings. A directory without
// a state gets the given graph as version 0, completely or not at all.
func (s *Store) Begin(settings Settings, g *graph.Graph, names *graph.Names) (err error) {
	options := &bbolt.Options{Timeout: lockTimeout, FreelistType: bbolt.FreelistMapType}
	if _, err := os.Stat(s.path); errors.Is(err, fs.ErrNotExist) {
		if err := s.create(options, settings, EncodeSnapshot(g, names, 0)); err != nil {
			return fmt.Errorf("cannot make %s: %w", s.path, err)
		}
	}
	if s.db, err = bbolt.Open(s.path, 0, options); err != nil {
		return fmt.Errorf("cannot write to %s: %w", s.path, err)
	}
	switch state := s.loaded; {
	case s.outdated:
		if err := s.migrate(state); err != nil {
			return fmt.Errorf("cannot bring %s to format %d: %w", s.path, formatVersion, err)
		}
	case state != nil && !slices.Equal(settings.Sources, state.Settings.Sources), s.renumbered && len(settings.Sources) == 0:
		// The sources decide which ids a replay keeps, and a default one may yet be pinned.
		if err := s.SaveSnapshot(EncodeSnapshot(state.Graph, state.Names, state.Version)); err != nil {
			return fmt.Errorf("cannot write to %s: %w", s.path, err)
		}
	}
	s.loaded = nil
	s.settingsLock.Lock()
	defer s.settingsLock.Unlock()
	if err := s.saveSettings(settings); err != nil {
		return fmt.Errorf("cannot store the settings: %w", err)
	}
	return nil
}

func (s *Store) create(options *bbolt.Options, settings Settings, snapshot Snapshot) error {
	draft := s.path + ".new"
	_ = os.Remove(draft) // left by a crash
	defer func() { _ = os.Remove(draft) }()
	db, err := bbolt.Open(draft, 0o666, options)
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bbolt.Tx) error {
		for _, name := range [][]byte{metaBucket, logBucket, keysBucket, chainsBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return errors.Join(tx.Bucket(metaBucket).Put(formatKey, number(formatVersion)), putSealed(tx.Bucket(metaBucket), headKey, head{}),
			putRecord(tx, settingsBucket, settings), putChunks(tx, snapshotBucket, snapshot.data))
	})
	if err = errors.Join(err, db.Close()); err != nil {
		return err
	}
	s.settings = settings
	s.snapshotBytes.Store(int64(len(snapshot.data)))
	if err := os.Rename(draft, s.path); err != nil {
		return err
	}
	// The directory itself may be new too.
	if parent, err := os.Open(filepath.Join(s.dir.Name(), "..")); err == nil {
		_, _ = parent.Sync(), parent.Close()
	}
	return s.dir.Sync()
}

// Close releases the directory.
func (s *Store) Close() (err error) {
	if s.db != nil {
		// After an empty commit either of bbolt's headers leads to all the data.
		_ = s.db.Update(func(*bbolt.Tx) error { return nil })
		err = s.db.Close()
	}
	if s.dir != nil {
		err = errors.Join(err, s.dir.Close())
	}
	return err
}
