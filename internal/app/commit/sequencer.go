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
//
// Neither goroutine recovers from a panic or waits in a deferred call, so a panic ends the process with its cause.
package commit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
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

// Session is what a Sequencer needs of a coordinator.Session. Once Apply has failed, Alive has ended.
type Session interface {
	Alive() context.Context
	Apply(ctx context.Context, batch coordinator.Batch) (version uint64, err error)
	Status() coordinator.Status
	View(use func(*coordinator.View) error) error
}

// storage is what a Sequencer needs of a store.Store.
type storage interface {
	Append(entries []store.Entry) error
	PinSource(name string) error
	WantsSnapshot() bool
	SaveSnapshot(snapshot store.Snapshot) error
}

// Sequencer gives batches their versions, makes them durable and applies them, in that one order.
type Sequencer struct {
	session Session
	store   storage // nil without a state directory
	notice  func(string)
	// inDoubt is set once the store has returned store.ErrInDoubt.
	inDoubt atomic.Pointer[error]

	// stopping ends at Stop. Each submission read-locks sending, so that arrivals is not closed under it.
	stopping context.Context
	stop     func()
	sending  sync.RWMutex
	arrivals chan *submission
	durable  chan *submission
	running  sync.WaitGroup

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
func NewSequencer(session Session, s *store.Store, version uint64, keys []store.Key, notice func(string)) *Sequencer {
	q := &Sequencer{
		session: session, notice: notice, version: version, keys: keyring{limit: mostKeys, known: map[uint64]keyed{}},
		arrivals: make(chan *submission, MostWaiting), durable: make(chan *submission, MostWaiting),
	}
	if s != nil {
		q.store = s
	}
	for _, key := range keys {
		q.keys.add(key)
	}
	stopping, refuse := context.WithCancel(context.Background())
	q.stopping = stopping
	q.stop = sync.OnceFunc(func() {
		refuse()
		q.sending.Lock()
		defer q.sending.Unlock()
		close(q.arrivals)
	})
	q.running.Go(q.commit)
	q.running.Go(func() { q.apply(version) })
	return q
}

// Submit returns a batch's version once it is durable and applied. With a key that was seen before, it
// returns the version of then. With an error the version is 0. If ctx ends first, the batch may still be applied.
func (q *Sequencer) Submit(ctx context.Context, batch *format.Batch, key string, position *store.Position) (uint64, error) {
	s := &submission{batch: batch, entry: store.Entry{Key: key, Position: position}, done: make(chan struct{})}
	if q.store != nil || key != "" {
		s.entry.Batch, _ = batch.AppendBinary(nil)
	}
	if err := q.enqueue(ctx, s); err != nil {
		return 0, err
	}
	select {
	case <-s.done:
	case <-ctx.Done():
		return 0, context.Cause(ctx)
	}
	if s.err != nil {
		return 0, s.err
	}
	return s.entry.Version, nil
}

// enqueue waits for room among the arrivals.
func (q *Sequencer) enqueue(ctx context.Context, s *submission) error {
	q.sending.RLock()
	defer q.sending.RUnlock()
	if q.stopping.Err() != nil {
		return errStopping
	}
	select {
	case q.arrivals <- s:
		return nil
	case <-q.stopping.Done():
		return errStopping
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// Stop refuses the batches that are not yet queued, and returns once the others are applied or have failed. It may be repeated.
func (q *Sequencer) Stop() {
	q.stop()
	q.running.Wait()
}

// Fault returns why no batch will ever be taken again: the session's fault, or store.ErrInDoubt. Otherwise it is nil.
func (q *Sequencer) Fault() error {
	err := context.Cause(q.session.Alive())
	if inDoubt := q.inDoubt.Load(); inDoubt != nil {
		return cmp.Or(err, *inDoubt)
	}
	return err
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

// log numbers a group and makes it durable. If that fails, its versions and keys are free again.
func (q *Sequencer) log(group []*submission) {
	entries := q.number(group)
	err := q.save(entries)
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

// number gives each submission its version or its refusal, and returns the entries of those that are new.
func (q *Sequencer) number(group []*submission) []store.Entry {
	var entries []store.Entry
	now := time.Now()
	q.keys.expire(q.version, now)
	for _, s := range group {
		key := store.Key{Text: s.entry.Key, Version: q.version + uint64(len(entries)) + 1, Time: now.Unix()}
		if key.Text != "" {
			key.Checksum = store.Checksum(s.entry.Batch)
			s.entry.Version, s.err = q.keys.find(key)
			s.repeated = s.entry.Version != 0
			if s.repeated || s.err != nil {
				continue
			}
			q.keys.add(key)
		}
		s.entry.Version = key.Version
		s.entry.Time = now
		entries = append(entries, s.entry)
	}
	return entries
}

// save stores some entries with one sync.
func (q *Sequencer) save(entries []store.Entry) error {
	err := q.Fault()
	if err != nil || q.store == nil || len(entries) == 0 {
		return err
	}
	err = q.store.Append(entries)
	switch {
	case errors.Is(err, store.ErrInDoubt):
		q.inDoubt.Store(&err)
		q.notice(err.Error())
	case err != nil:
		return fmt.Errorf("%w: %w", ErrNotDurable, err)
	}
	return err
}

// apply runs beside commit, so that one group is applied while the next is synced. The session begins at the version applied.
func (q *Sequencer) apply(applied uint64) {
	for s := range q.durable {
		switch {
		case s.err != nil:
		case !s.repeated:
			s.err = q.applyBatch(s.batch)
			if s.err == nil {
				applied = s.entry.Version
			}
		case s.entry.Version > applied: // the session failed before it had the first batch with this key
			s.err = context.Cause(q.session.Alive())
		}
		close(s.done)
		if q.store != nil && q.store.WantsSnapshot() {
			q.snapshot()
		}
	}
}

func (q *Sequencer) applyBatch(batch *format.Batch) error {
	if _, err := q.session.Apply(q.session.Alive(), batch); err != nil {
		return err
	}
	if err := q.PinSource(); err != nil {
		q.notice(err.Error())
	}
	return nil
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
	err := q.session.View(func(view *coordinator.View) error {
		snapshot = store.EncodeSnapshot(view.Graph, view.Names, view.Version)
		return nil
	})
	if err != nil {
		return // the session has failed, and reports that itself
	}
	if err := q.store.SaveSnapshot(snapshot); err != nil {
		q.notice(fmt.Sprintf("cannot take a snapshot, so the log of batches goes on growing: %v", err))
	}
}
