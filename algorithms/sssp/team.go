package sssp

import (
	"runtime"
	"sync/atomic"

	"github.com/tidegraph/tidegraph/internal/base/loopclock"
)

// A waiting goroutine looks so many times before it lets others run, and does that patience times before it stops looking.
const looks, patience = 4096, 128

// team runs parallel loops that follow one another too closely to start goroutines for each. A helper stays for
// the next loop, and leaves if none comes soon. The caller never waits for a helper that has not begun, but does
// its part for it, so a team that has fewer cores than threads loses little.
type team struct {
	helpers   []*helper // for the threads from 1 on
	dismissed atomic.Bool
}

type helper struct {
	state   atomic.Int32
	present atomic.Bool // a goroutine watches state, or is about to
	body    func(thread int)
	done    chan struct{} // ends the wait of a caller that has set awaited
	_       [104]byte     // keeps helpers off each other's cache lines
}

// The states of a helper's part of a loop.
const (
	idle int32 = iota
	posted
	taken
	awaited
)

// run calls body once for each number below threads, at the same time where cores are free.
func (t *team) run(threads int, body func(thread int)) {
	loopclock.Start()
	defer loopclock.Stop()
	for len(t.helpers) < threads-1 {
		t.helpers = append(t.helpers, &helper{done: make(chan struct{}, 1)})
	}
	if t.dismissed.Load() {
		t.dismissed.Store(false)
	}
	helpers := t.helpers[:threads-1]
	for i, h := range helpers {
		h.body = body
		if h.state.Store(posted); h.present.CompareAndSwap(false, true) {
			go h.serve(i+1, &t.dismissed)
		}
	}
	body(0)
	for i, h := range helpers {
		if h.state.CompareAndSwap(posted, idle) {
			body(i + 1)
		}
	}
	for _, h := range helpers {
		if !h.reaches(idle, &t.dismissed) && h.state.CompareAndSwap(taken, awaited) {
			<-h.done
		}
		h.body = nil
	}
}

// dismiss tells the helpers that no loop follows.
func (t *team) dismiss() { t.dismissed.Store(true) }

func (h *helper) serve(thread int, dismissed *atomic.Bool) {
	for {
		if !h.reaches(posted, dismissed) {
			// A caller that has just seen this goroutine present has started no other.
			if h.present.Store(false); h.state.Load() != posted || !h.present.CompareAndSwap(false, true) {
				return
			}
		}
		if h.state.CompareAndSwap(posted, taken) {
			if h.body(thread); h.state.Swap(idle) == awaited {
				h.done <- struct{}{}
			}
		}
	}
}

// reaches waits a short while for a state, and reports whether it came.
func (h *helper) reaches(state int32, dismissed *atomic.Bool) bool {
	for i := 0; i < patience && !dismissed.Load(); i++ {
		for range looks {
			if h.state.Load() == state {
				return true
			}
		}
		runtime.Gosched()
	}
	return false
}
