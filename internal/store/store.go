// Package store keeps a graph, its batches and the finished work of closeness in a state
// directory. docs/state.md describes the format, which every later release must open.
package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/bbolt"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/recombine"
)

const (
	formatVersion = 1
	fileName      = "state.db"

	// RememberedKeys is for how many batches an idempotency key is kept.
	RememberedKeys = 10_000
	// leastLog is the size of the log below which no snapshot is worth taking.
	leastLog = 4 << 20
	// lockTimeout lets a process that was just killed let go of the directory.
	lockTimeout = time.Second
)

var (
	metaBucket, formatKey               = []byte("meta"), []byte("format")
	settingsBucket, snapshotBucket      = []byte("settings"), []byte("snapshot")
	logBucket, keysBucket, streamBucket = []byte("log"), []byte("keys"), []byte("stream")
	checkpointBucket                    = []byte("checkpoint")
	errDamaged                          = errors.New("it is damaged")
)

// Settings are what a later start takes over, unless its flags say otherwise.
type Settings struct {
	// Origin identifies the graph of version 0; see Identify.
	Origin     uint64   `msgpack:"origin"`
	File       string   `msgpack:"file"`
	Weighted   bool     `msgpack:"weighted"`
	Unweighted bool     `msgpack:"unweighted"`
	Analyses   []string `msgpack:"analyses"`
	Sources    []string `msgpack:"sources"`
	Formula    string   `msgpack:"formula"`
	Direction  string   `msgpack:"direction"`
}

// Position says how much of a change stream has been applied.
type Position struct {
	Batches uint64 `msgpack:"batches"`
	// First is the checksum of the first batch, and Chain that of all.
	First uint64 `msgpack:"first"`
	Chain uint64 `msgpack:"chain"`
}

// Key is an idempotency key, with the batch that it came with.
type Key struct {
	Text     string `msgpack:"text"`
	Checksum uint64 `msgpack:"checksum"`
	Version  uint64 `msgpack:"version"`
}

// State is all that a directory holds, with the logged batches applied.
type State struct {
	Settings   Settings
	Graph      *graph.Graph
	Names      *graph.Names
	Version    uint64
	Position   Position
	Keys       []Key                 // oldest first
	Checkpoint *recombine.Checkpoint // nil if there is none
}

// Store is a locked state directory. Its methods are safe for concurrent use once Begin has returned.
type Store struct {
	dir  *os.File // holds the lock
	path string
	db   *bbolt.DB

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

func (s *Store) load() (state *State, err error) {
	info, err := os.Stat(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	// bbolt trusts its pages, so a damaged one makes it panic or read beyond the file.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if fault := recover(); fault != nil {
			state, err = nil, fmt.Errorf("%w: %v", errDamaged, fault)
		}
	}()
	db, err := bbolt.Open(s.path, 0, &bbolt.Options{ReadOnly: true, Timeout: lockTimeout, PreLoadFreelist: true})
	if errors.Is(err, fs.ErrPermission) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%w or in use: %w", errDamaged, err)
	}
	defer func() { _ = db.Close() }()
	err = db.View(func(tx *bbolt.Tx) (err error) {
		meta := tx.Bucket(metaBucket)
		if info.Size() < tx.Size() || meta == nil || len(meta.Get(formatKey)) != 8 {
			return fmt.Errorf("%w: %s is cut short, or not Tidegraph's", errDamaged, fileName)
		}
		if v := binary.BigEndian.Uint64(meta.Get(formatKey)); v != formatVersion {
			return fmt.Errorf("it has format %d, and this release reads format %d; use a newer release", v, formatVersion)
		}
		if state, err = s.read(tx); err != nil {
			return fmt.Errorf("%w: %w", errDamaged, err)
		}
		return nil
	})
	return state, err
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
	return s.SaveSettings(settings)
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
		for _, name := range [][]byte{metaBucket, logBucket, keysBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return errors.Join(tx.Bucket(metaBucket).Put(formatKey, number(formatVersion)),
			putRecord(tx, settingsBucket, settings), putChunks(tx, snapshotBucket, snapshot.data))
	})
	if err = errors.Join(err, db.Close()); err != nil {
		return err
	}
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

// SaveSettings replaces the settings.
func (s *Store) SaveSettings(settings Settings) error {
	return s.db.Update(func(tx *bbolt.Tx) error { return putRecord(tx, settingsBucket, settings) })
}

// Close releases the directory.
func (s *Store) Close() (err error) {
	if s.db != nil {
		err = s.db.Close()
	}
	if s.dir != nil {
		err = errors.Join(err, s.dir.Close())
	}
	return err
}
