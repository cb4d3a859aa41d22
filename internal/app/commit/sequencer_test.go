package commit

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app/store"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
	"github.com/tidegraph/tidegraph/internal/updater"
)

var (
	errDiskFull = errors.New("the disk is full")
	errCrewLost = errors.New("the crew is lost")
)

// step is one kind of call on a fake. While it is held, each call waits for the test to give its outcome.
type step struct {
	outcomes chan error
}

func (s *step) hold()            { s.outcomes = make(chan error) }
func (s *step) finish(err error) { s.outcomes <- err }
func (s *step) release()         { close(s.outcomes) }

func (s *step) run(ctx context.Context) error {
	if s.outcomes == nil {
		return nil
	}
	select {
	case err := <-s.outcomes:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// fakeSession has a real graph, whose names are in the order of the batches that brought them.
type fakeSession struct {
	alive    context.Context
	fail     context.CancelCauseFunc
	applying step
	version  uint64
	graph    *graph.Graph
	names    *graph.Names
	source   string
	// views counts the calls of View, which only snapshots make.
	views int
}

func newFakeSession() *fakeSession {
	s := &fakeSession{names: graph.NewNames()}
	s.alive, s.fail = context.WithCancelCause(context.Background())
	s.graph, _ = graph.New(0, false, nil)
	return s
}

func (s *fakeSession) Alive() context.Context { return s.alive }

func (s *fakeSession) Apply(ctx context.Context, batch coordinator.Batch) (uint64, error) {
	if err := context.Cause(s.alive); err != nil {
		return 0, err
	}
	if err := s.applying.run(ctx); err != nil {
		s.fail(err)
		return 0, err
	}
	s.graph.Apply(batch.Resolve(s.names), 1)
	s.version++
	return s.version, nil
}

func (s *fakeSession) Status() (status coordinator.Status) {
	status.Updaters.Specs = []updater.Spec{{}, {Source: s.source}}
	return status
}

func (s *fakeSession) View(use func(*coordinator.View) error) error {
	s.views++
	return use(&coordinator.View{Version: s.version, Graph: s.graph, Names: s.names})
}

func namesIn(names *graph.Names) (list []string) {
	for v := range graph.Vertex(names.Len()) {
		list = append(list, names.Name(v))
	}
	return list
}

type fakeStore struct {
	syncing step
	// syncs has the versions of each Append that succeeded.
	syncs [][]uint64
	// upkeep is the outcome of PinSource and SaveSnapshot. With an error, a snapshot is always wanted.
	upkeep error
}

func (s *fakeStore) Append(entries []store.Entry) error {
	if err := s.syncing.run(context.Background()); err != nil {
		return err
	}
	var versions []uint64
	for _, entry := range entries {
		versions = append(versions, entry.Version)
	}
	s.syncs = append(s.syncs, versions)
	return nil
}

func (s *fakeStore) PinSource(string) error            { return s.upkeep }
func (s *fakeStore) WantsSnapshot() bool               { return s.upkeep != nil }
func (s *fakeStore) SaveSnapshot(store.Snapshot) error { return s.upkeep }

// rig is a sequencer between two fakes. It runs in a bubble of synctest, so a test knows when nothing can move.
type rig struct {
	*Sequencer
	t       *testing.T
	session *fakeSession
	store   *fakeStore
	notices []string
}

func withRig(t *testing.T, test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, session: newFakeSession(), store: new(fakeStore)}
		r.Sequencer = NewSequencer(r.session, nil, 0, nil, func(text string) { r.notices = append(r.notices, text) })
		r.Sequencer.store = r.store
		defer r.Stop()
		test(t, r)
	})
}

// adding returns a batch that adds one vertex.
func adding(name string) *format.Batch {
	batch := new(format.Batch)
	batch.Add(graph.AddVertex, name, "", 0)
	return batch
}

// call is a Submit in the background.
type call struct {
	t        *testing.T
	name     string
	returned bool
	version  uint64
	err      error
}

// submit returns once the batch has come as far as it can.
func (r *rig) submit(name, key string) *call { return r.submitUntil(context.Background(), name, key) }

func (r *rig) submitUntil(ctx context.Context, name, key string) *call {
	c := &call{t: r.t, name: name}
	go func() {
		c.version, c.err = r.Submit(ctx, adding(name), key, nil)
		c.returned = true
	}()
	synctest.Wait()
	return c
}

func (c *call) wantWaiting() {
	c.t.Helper()
	synctest.Wait()
	if c.returned {
		c.t.Errorf("%s returned too early, with %d and %v", c.name, c.version, c.err)
	}
}

func (c *call) wantVersion(version uint64) {
	c.t.Helper()
	synctest.Wait()
	if !c.returned || c.version != version || c.err != nil {
		c.t.Errorf("%s: returned %v with %d and %v, want version %d", c.name, c.returned, c.version, c.err, version)
	}
}

func (c *call) wantError(err error) {
	c.t.Helper()
	synctest.Wait()
	if !c.returned || c.version != 0 || !errors.Is(c.err, err) {
		c.t.Errorf("%s: returned %v with %d and %v, want no version and %q", c.name, c.returned, c.version, c.err, err)
	}
}

// wantApplied compares the batches that the session has had, and the syncs of the store.
func (r *rig) wantApplied(names, syncs string) {
	r.t.Helper()
	synctest.Wait()
	got := strings.Join(namesIn(r.session.names), " ")
	if got != names || r.session.version != uint64(len(strings.Fields(names))) {
		r.t.Errorf("the session has %q at version %d, want %q", got, r.session.version, names)
	}
	if got := fmt.Sprint(r.store.syncs); got != syncs {
		r.t.Errorf("the store has %s, want %s", got, syncs)
	}
}

// fillQueue holds up one sync, and fills the queue behind it.
func (r *rig) fillQueue() (calls []*call) {
	r.store.syncing.hold()
	for i := range 1 + MostWaiting {
		calls = append(calls, r.submit(fmt.Sprint("queued", i), ""))
	}
	return calls
}

func TestABatchIsDurableThenAppliedThenAcknowledged(t *testing.T) {
	withRig(t, func(_ *testing.T, r *rig) {
		r.store.syncing.hold()
		a := r.submit("a", "")
		r.wantApplied("", "[]")
		r.session.applying.hold()
		r.store.syncing.finish(nil)
		r.wantApplied("", "[[1]]")
		a.wantWaiting()
		r.session.applying.finish(nil)
		r.wantApplied("a", "[[1]]")
		a.wantVersion(1)
	})
}

func TestBatchesThatArriveDuringASyncShareTheNext(t *testing.T) {
	withRig(t, func(_ *testing.T, r *rig) {
		r.store.syncing.hold()
		r.session.applying.hold()
		calls := []*call{r.submit("a", ""), r.submit("b", ""), r.submit("c", ""), r.submit("d", "")}
		r.store.syncing.release()
		r.wantApplied("", "[[1] [2 3 4]]") // syncs do not wait for the session
		r.session.applying.release()
		r.wantApplied("a b c d", "[[1] [2 3 4]]")
		for i, c := range calls {
			c.wantVersion(uint64(i + 1))
		}
	})
}

func TestARepeatedKeyGetsItsFirstVersionOnceThatIsApplied(t *testing.T) {
	withRig(t, func(_ *testing.T, r *rig) {
		r.store.syncing.hold()
		r.session.applying.hold()
		r.submit("a", "first")
		r.submit("b", "second")
		sameGroup := r.submit("b", "second")
		earlierGroup := r.submit("a", "first")
		otherBatch := r.submit("x", "second")
		next := r.submit("c", "")
		r.store.syncing.release()
		sameGroup.wantWaiting()
		earlierGroup.wantWaiting()
		r.session.applying.release()
		sameGroup.wantVersion(2)
		earlierGroup.wantVersion(1)
		otherBatch.wantError(ErrKeyReused)
		next.wantVersion(3)
		r.submit("a", "first").wantVersion(1)
		r.wantApplied("a b c", "[[1] [2 3]]")
	})
}

func TestAFailedSyncFreesItsVersionsAndKeys(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.store.syncing.hold()
		r.submit("a", "first")
		failing := []*call{r.submit("b", "second"), r.submit("b", "second"), r.submit("c", "")}
		stored := r.submit("a", "first")
		r.store.syncing.finish(nil)
		r.store.syncing.finish(errDiskFull)
		for _, c := range failing {
			c.wantError(ErrNotDurable)
			c.wantError(errDiskFull)
		}
		stored.wantVersion(1)
		r.store.syncing.release()
		r.submit("other", "second").wantVersion(2)
		r.wantApplied("a other", "[[1] [2]]")
		if err := r.Fault(); err != nil {
			t.Errorf("a full disk is no lasting fault, but got %v", err)
		}
	})
}

func TestASyncInDoubtIsALastingFault(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.submit("a", "first").wantVersion(1)
		r.store.syncing.hold()
		b := r.submit("b", "second")
		r.store.syncing.finish(store.ErrInDoubt)
		r.store.syncing.release()
		b.wantError(store.ErrInDoubt)
		if errors.Is(b.err, ErrNotDurable) {
			t.Errorf("a restart may find the batch, but got %q", b.err)
		}
		r.submit("c", "").wantError(store.ErrInDoubt)
		r.submit("a", "first").wantVersion(1)
		r.wantApplied("a", "[[1]]")
		if !errors.Is(r.Fault(), store.ErrInDoubt) || len(r.notices) != 1 {
			t.Errorf("got the fault %v and the notices %q, want the cause in both", r.Fault(), r.notices)
		}
	})
}

func TestAFailedSessionAcknowledgesOnlyWhatItHasApplied(t *testing.T) {
	for name, fail := range map[string]func(*fakeSession){
		"Apply fails":        func(s *fakeSession) { s.applying.finish(errCrewLost) },
		"Apply is cancelled": func(s *fakeSession) { s.fail(errCrewLost) },
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(t *testing.T, r *rig) {
				r.submit("a", "first").wantVersion(1)
				r.session.applying.hold()
				underWay := []*call{r.submit("b", "second"), r.submit("b", "second"), r.submit("c", "third")}
				fail(r.session)
				for _, c := range underWay {
					c.wantError(errCrewLost)
				}
				r.submit("c", "third").wantError(errCrewLost)
				r.submit("d", "").wantError(errCrewLost)
				r.submit("a", "first").wantVersion(1)
				r.wantApplied("a", "[[1] [2] [3]]")
				if !errors.Is(r.Fault(), errCrewLost) {
					t.Errorf("got the fault %v, want that of the session", r.Fault())
				}
			})
		})
	}
}

func TestACancelledSubmitLeavesItsBatchOnItsWay(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.session.applying.hold()
		ctx, cancel := context.WithCancel(t.Context())
		a := r.submitUntil(ctx, "a", "first")
		cancel()
		a.wantError(context.Canceled)
		r.session.applying.release()
		r.submit("a", "first").wantVersion(1)
		r.wantApplied("a", "[[1]]")
	})
}

func TestACancelledSubmitDoesNotWaitForRoom(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		queued := r.fillQueue()
		ctx, cancel := context.WithCancel(t.Context())
		late := r.submitUntil(ctx, "late", "")
		late.wantWaiting()
		cancel()
		late.wantError(context.Canceled)
		r.store.syncing.release()
		r.submit("next", "").wantVersion(uint64(len(queued) + 1))
	})
}

func TestStopFinishesWhatIsQueuedAndRefusesTheRest(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		queued := r.fillQueue()
		late := r.submit("late", "")
		stops := make(chan uint64, 2)
		for range cap(stops) {
			go func() {
				r.Stop()
				stops <- r.session.version
			}()
		}
		late.wantError(errStopping)
		r.submit("during", "").wantError(errStopping)
		r.store.syncing.release()
		for range cap(stops) {
			if version := <-stops; version != uint64(len(queued)) {
				t.Errorf("Stop returned at version %d of %d", version, len(queued))
			}
		}
		for i, c := range queued {
			c.wantVersion(uint64(i + 1))
		}
		r.submit("after", "").wantError(errStopping)
	})
}

func TestFailedUpkeepGivesANoticeAndFailsNoBatch(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.session.source = "a"
		r.store.upkeep = errDiskFull
		r.submit("a", "").wantVersion(1)
		if len(r.notices) != 2 || !strings.Contains(r.notices[1], "cannot take a snapshot") {
			t.Errorf("got %q, want a notice for the source and one for the snapshot", r.notices)
		}
		r.submit("b", "").wantVersion(2)
	})
}

// Every batch is sent twice, by two writers, through a real store. One is large enough to call for a snapshot.
func TestConcurrentWritersAgreeWithTheSessionAndARestart(t *testing.T) {
	const pairs, each, snapshotBytes = 4, 25, 5 << 20
	dir, session := t.TempDir(), newFakeSession()
	session.source = "0.0"
	s, _, err := store.Open(dir)
	if err == nil {
		err = s.Begin(store.Settings{}, session.graph, session.names)
	}
	if err != nil {
		t.Fatal(err)
	}
	nameOf := func(writer, i int) (name, key string) {
		key = fmt.Sprintf("%d.%d", writer/2, i)
		if key == "0.10" {
			return strings.Repeat("x", snapshotBytes), key
		}
		return key, key
	}
	q := NewSequencer(session, s, 0, nil, func(text string) { t.Error(text) })
	var versions [2 * pairs][each]uint64
	var writers sync.WaitGroup
	for writer := range versions {
		writers.Go(func() {
			for i := range each {
				name, key := nameOf(writer, i)
				version, err := q.Submit(t.Context(), adding(name), key, nil)
				if err != nil {
					t.Error(err)
				}
				versions[writer][i] = version
			}
		})
	}
	writers.Wait()
	q.Stop()
	applied := namesIn(session.names)
	if session.version != pairs*each || t.Failed() {
		t.Fatalf("%d batches made %d versions", pairs*each, session.version)
	}
	for writer := range versions {
		for i, version := range versions[writer] {
			name, key := nameOf(writer, i)
			if applied[version-1] != name {
				t.Errorf("batch %s was told version %d, which has another", key, version)
			}
		}
	}

	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	s, state, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	if state.Version != session.version || !slices.Equal(namesIn(state.Names), applied) {
		t.Errorf("the store has version %d, or another order than the session", state.Version)
	}
	if session.views == 0 || !slices.Equal(state.Settings.Sources, []string{session.source}) {
		t.Errorf("no snapshot was taken, or the sources are %q", state.Settings.Sources)
	}
	q = NewSequencer(session, nil, state.Version, state.Keys, nil)
	defer q.Stop()
	for key, want := range map[string]uint64{"0.3": versions[0][3], "new": state.Version + 1} {
		got, err := q.Submit(t.Context(), adding(key), key, nil)
		if got != want || err != nil {
			t.Errorf("after a restart, batch %s got %d and %v, want %d", key, got, err, want)
		}
	}
}

// A call of any method of a nil interface panics, which these two leave to the ones that they do not have.
type (
	panickingStore   struct{ storage }
	panickingSession struct{ Session }
)

func (panickingSession) Alive() context.Context { return context.Background() }

// The test runs itself again, as a process whose store or session panics.
func TestAPanicEndsTheProcessWithItsCause(t *testing.T) {
	const variable = "TIDEGRAPH_TEST_PANIC"
	if where := os.Getenv(variable); where != "" {
		q := NewSequencer(panickingSession{}, nil, 0, nil, nil)
		if where == "commit" {
			q.store = panickingStore{}
		}
		_, _ = q.Submit(t.Context(), adding("a"), "", nil)
		return
	}
	for _, where := range []string{"commit", "apply"} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		cmd := exec.CommandContext(ctx, os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), variable+"="+where)
		output, err := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(output), "(*Sequencer)."+where) {
			t.Errorf("a panic in %s gave %v and:\n%s", where, err, output)
		}
	}
}
