//go:build mpi

package cluster

/*
#cgo pkg-config: mpi
#include <mpi.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

enum { TG_STOPPED = -1, TG_NOTHING = -2 };

static atomic_int tg_stopping;

static void tg_stop(void) { tg_stopping = 1; }

static long tg_micros(void) {
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000L + now.tv_nsec / 1000;
}

// MPI's own waits spin. This one yields for 2 ms and then sleeps for a sixteenth of the
// time waited, so an answer is never much late and an idle rank costs next to nothing.
static void tg_pause(long began) {
	long waited = tg_micros() - began;
	if (waited < 2000) {
		sched_yield();
		return;
	}
	struct timespec nap = {0, 1000 * (waited < 16 * 10000 ? waited / 16 : 10000)};
	nanosleep(&nap, NULL);
}

static int tg_wait(MPI_Request *request) {
	for (long began = tg_micros(); !tg_stopping; tg_pause(began)) {
		int done, code = MPI_Test(request, &done, MPI_STATUS_IGNORE);
		if (done || code != MPI_SUCCESS) return code;
	}
	return TG_STOPPED;
}

static int tg_init(int *rank, int *size, int *threaded) {
	int provided, code = MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &provided);
	if (code != MPI_SUCCESS) return code;
	*threaded = provided == MPI_THREAD_MULTIPLE;
	MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	return MPI_Comm_size(MPI_COMM_WORLD, size);
}

static int tg_gather(void *own, void *all, int each) {
	return MPI_Gather(own, each, MPI_BYTE, all, each, MPI_BYTE, 0, MPI_COMM_WORLD);
}

static int tg_send(void *data, int length, int rank, int tag) {
	MPI_Request request;
	int code = MPI_Isend(data, length, MPI_BYTE, rank, tag, MPI_COMM_WORLD, &request);
	return code != MPI_SUCCESS ? code : tg_wait(&request);
}

// tg_signal sends an empty message without waiting.
static int tg_signal(int rank, int tag) {
	MPI_Request request;
	int code = MPI_Isend(NULL, 0, MPI_BYTE, rank, tag, MPI_COMM_WORLD, &request);
	return code != MPI_SUCCESS ? code : MPI_Request_free(&request);
}

// tg_probe waits for a message, for at most patience microseconds unless that is 0. A negative rank or tag means any.
static int tg_probe(int *rank, int *tag, int *length, long idle, long patience) {
	for (long now = tg_micros(), began = now - idle; !tg_stopping; tg_pause(began)) {
		MPI_Status status;
		int found, code = MPI_Iprobe(*rank < 0 ? MPI_ANY_SOURCE : *rank, *tag < 0 ? MPI_ANY_TAG : *tag, MPI_COMM_WORLD, &found, &status);
		if (code != MPI_SUCCESS) return code;
		if (found) {
			*rank = status.MPI_SOURCE;
			*tag = status.MPI_TAG;
			return MPI_Get_count(&status, MPI_BYTE, length);
		}
		if (patience && tg_micros() - now > patience) return TG_NOTHING;
	}
	return TG_STOPPED;
}

static int tg_recv(void *data, int length, int rank, int tag) {
	MPI_Request request;
	int code = MPI_Irecv(data, length, MPI_BYTE, rank, tag, MPI_COMM_WORLD, &request);
	return code != MPI_SUCCESS ? code : tg_wait(&request);
}

static void tg_abort(void) { MPI_Abort(MPI_COMM_WORLD, 1); }
*/
import "C"

import (
	"errors"
	"fmt"
	"net"
	"runtime"
	"sync"
	"time"
	"unsafe"
)

// anyMatch stands for any rank or any tag.
const anyMatch = -1

var errNothing = errors.New("no message came")

// world is this process's part in the MPI job.
type world struct {
	rank, size int
	// calls is read-locked in each call of MPI, and locked for good once the job ends.
	calls sync.RWMutex
	ended bool
	// orphans pins the buffers of transfers that were cut short, which MPI may touch until it ends.
	orphansLock sync.Mutex
	orphans     runtime.Pinner
	// finalize runs MPI_Finalize, on the thread that ran MPI_Init as the standard demands.
	finalize func()
}

func initWorld() (*world, error) {
	w, started, ending, ended := new(world), make(chan error), make(chan struct{}), make(chan struct{})
	w.finalize = func() {
		close(ending)
		<-ended
	}
	go func() {
		runtime.LockOSThread()
		var rank, size, threaded C.int
		err := mpiError(C.tg_init(&rank, &size, &threaded))
		if w.rank, w.size = int(rank), int(size); err == nil && threaded == 0 {
			err = errors.New("this MPI library lacks MPI_THREAD_MULTIPLE")
		}
		started <- err
		<-ending
		C.MPI_Finalize()
		w.orphans.Unpin()
		close(ended)
	}()
	return w, <-started
}

func mpiError(code C.int) error {
	switch code {
	case C.MPI_SUCCESS:
		return nil
	case C.TG_STOPPED:
		return net.ErrClosed
	case C.TG_NOTHING:
		return errNothing
	}
	var text [C.MPI_MAX_ERROR_STRING]C.char
	var length C.int
	C.MPI_Error_string(code, &text[0], &length)
	return fmt.Errorf("MPI: %s", C.GoStringN(&text[0], length))
}

// call runs a function of MPI that may use data.
func (w *world) call(data []byte, f func(unsafe.Pointer) C.int) error {
	w.calls.RLock()
	defer w.calls.RUnlock()
	if w.ended {
		return net.ErrClosed
	}
	var pointer unsafe.Pointer
	if len(data) > 0 {
		pointer = unsafe.Pointer(&data[0])
	}
	code := f(pointer)
	if code == C.TG_STOPPED && pointer != nil {
		w.orphansLock.Lock()
		defer w.orphansLock.Unlock()
		w.orphans.Pin(pointer)
	}
	return mpiError(code)
}

// gather returns the equally long records of all ranks, on rank 0.
func (w *world) gather(own []byte) ([]byte, error) {
	all := make([]byte, len(own)*w.size)
	return all, mpiError(C.tg_gather(unsafe.Pointer(&own[0]), unsafe.Pointer(&all[0]), C.int(len(own))))
}

func (w *world) send(data []byte, rank, tag int) error {
	return w.call(data, func(p unsafe.Pointer) C.int { return C.tg_send(p, C.int(len(data)), C.int(rank), C.int(tag)) })
}

func (w *world) signal(rank, tag int) error {
	return w.call(nil, func(unsafe.Pointer) C.int { return C.tg_signal(C.int(rank), C.int(tag)) })
}

// envelope describes a message that has come.
type envelope struct{ rank, tag, length int }

// probe polls as if it had waited for idle already. It gives errNothing after patience, unless that is 0.
func (w *world) probe(rank, tag int, idle, patience time.Duration) (envelope, error) {
	from, with, length := C.int(rank), C.int(tag), C.int(0)
	err := w.call(nil, func(unsafe.Pointer) C.int {
		return C.tg_probe(&from, &with, &length, C.long(idle.Microseconds()), C.long(patience.Microseconds()))
	})
	return envelope{int(from), int(with), int(length)}, err
}

func (w *world) recv(data []byte, e envelope) error {
	return w.call(data, func(p unsafe.Pointer) C.int { return C.tg_recv(p, C.int(len(data)), C.int(e.rank), C.int(e.tag)) })
}

// end leaves the job, together with all other ranks, or else aborts it.
func (w *world) end(abort bool) {
	C.tg_stop()
	w.calls.Lock()
	defer w.calls.Unlock()
	if w.ended {
		return
	}
	if w.ended = true; abort {
		C.tg_abort()
	}
	w.finalize()
}
