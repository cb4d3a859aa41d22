// Package commit is the one way into a session for batches. It gives each its version, makes it
// durable, and sees that a batch that is sent twice is applied once.
//
// A batch passes three goroutines:
//
//	Submit ──► commit: numbers all that are waiting, and logs them with one sync ──► apply ──► Submit returns
//
// The stages overlap, so one group is applied while the next is being synced, and the more batches arrive
// during a sync, the more share the next. Both queues keep their order, so the log, the versions
// and the session always agree. A batch is applied only once it is durable, so no query
// sees a version that a crash could take back.
package commit

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app/store"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

// MostWaiting is how many batches each queue holds.
const MostWaiting = 64

// The errors of Submit that a client can do something about.
var (
	ErrNotDurable = errors.New("the batch could not be stored, and was not applied")
	ErrKeyReused  = errors.New("this Idempotency-Key came with another batch before; use a new key for each batch")
	errStopping   = errors.New("the coordinator is stopping")
)

// Sequencer gives batches their versions, makes them durable and applies them, in that one order.
type Sequencer struct {
	session *coordinator.Session
	store   *store.Store // nil without a state directory
	notice  func(string)

	// accepting is read-locked by each submission, and locked to stop.
	accepting sync.RWMutex
	stopped   bool
	arrivals  chan *submission
	durable   chan *submission
	running   sync.WaitGroup

	// These belong to the goroutine in commit.
	version uint64
	keys    keyring
}

type submission struct {
	batch *format.Batch
	entry store.Entry
	// repeated is set if the batch has a version already.
	repeated bool
	err      error
	done     chan struct{}
}

// NewSequencer goes on from the given version and keys. The store may be nil.
func NewSequencer(session *coordinator.Session, s *store.Store, version uint64, keys []store.Key, notice func(string)) *Sequencer {
	q := &Sequencer{
		session: session, store: s, notice: notice, version: version, keys: keyring{limit: mostKeys, known: map[uint64]keyed{}},
		arrivals: make(chan *submission, MostWaiting), durable: make(chan *submission, MostWaiting),
	}
	for _, key := range keys {
		q.keys.add(key)
	}
	q.running.Go(q.commit)
	q.running.Go(q.apply)
	return q
}

// Submit returns a batch's version once it is durable and applied. With a key that was seen before, it
// returns the version of then. If ctx ends first, the batch may still be applied.
func (q *Sequencer) Submit(ctx context.Context, batch *format.Batch, key string, position *store.Position) (uint64, error) {
	s := &submission{batch: batch, entry: store.Entry{Key: key, Position: position}, done: make(chan struct{})}
	if q.store != nil || key != "" {
		s.entry.Batch, _ = batch.AppendBinary(nil)
	}
	q.accepting.RLock()
	if q.stopped {
		q.accepting.RUnlock()
		return 0, errStopping
	}
	q.arrivals <- s
	q.accepting.RUnlock()
	select {
	case <-s.done:
		return s.entry.Version, s.err
	case <-ctx.Done():
		return 0, context.Cause(ctx)
	}
}

// Stop refuses further batches, and returns once the others are applied or have failed. It may be repeated.
func (q *Sequencer) Stop() {
	q.accepting.Lock()
	if !q.stopped {
		q.stopped = true
		close(q.arrivals)
	}
	q.accepting.Unlock()
	q.running.Wait()
}

// commit logs together all batches that arrived during the last sync.
func (q *Sequencer) commit() {
	defer close(q.durable)
	for first := range q.arrivals {
		group := []*submission{first}
		for range len(q.arrivals) {
			group = append(group, <-q.arrivals)
		}
		q.log(group)
		for _, s := range group {
			q.durable <- s
		}
	}
}

func (q *Sequencer) log(group []*submission) {
	var entries []store.Entry
	now := time.Now()
	q.keys.expire(q.version, now)
	for _, s := range group {
		key := store.Key{Text: s.entry.Key, Version: q.version + uint64(len(entries)) + 1, Time: now.Unix()}
		if key.Text != "" {
			key.Checksum = store.Checksum(s.entry.Batch)
			if s.entry.Version, s.err = q.keys.find(key); s.err != nil || s.entry.Version != 0 {
				s.repeated = true
				continue
			}
			q.keys.add(key)
		}
		s.entry.Version, s.entry.Time = key.Version, now
		entries = append(entries, s.entry)
	}
	err := context.Cause(q.session.Alive())
	if err == nil && q.store != nil && len(entries) > 0 {
		if err = q.store.Append(entries); err != nil && !errors.Is(err, store.ErrInDoubt) {
			err = fmt.Errorf("%w: %w", ErrNotDurable, err)
		}
	}
	if err == nil {
		q.version += uint64(len(entries))
	}
	q.keys.takeBack(q.version)
	for _, s := range group {
		if s.entry.Version > q.version {
			s.err = err
		}
	}
}

// apply runs beside commit, so that one group is applied while the next is synced.
func (q *Sequencer) apply() {
	for s := range q.durable {
		if s.err == nil && !s.repeated {
			_, s.err = q.session.Apply(q.session.Alive(), s.batch)
			if err := q.PinSource(); err != nil {
				q.notice(err.Error())
			}
		}
		if close(s.done); q.store != nil && q.store.WantsSnapshot() {
			q.snapshot()
		}
	}
}

// PinSource stores the default source once there is one, so that a later start does not choose another.
// On an empty graph it is the first batch that chooses.
func (q *Sequencer) PinSource() error {
	if q.store == nil {
		return nil
	}
	for _, spec := range q.session.Status().Updaters.Specs {
		if spec.Source != "" {
			return q.store.PinSource(spec.Source)
		}
	}
	return nil
}

func (q *Sequencer) snapshot() {
	var snapshot store.Snapshot
	if q.session.View(func(view *coordinator.View) error {
		snapshot = store.EncodeSnapshot(view.Graph, view.Names, view.Version)
		return nil
	}) != nil {
		return
	}
	if err := q.store.SaveSnapshot(snapshot); err != nil {
		q.notice(fmt.Sprintf("cannot take a snapshot, so the log of batches goes on growing: %v", err))
	}
}
