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

// MPI's own waits spin. These sleep for a sixteenth of the time waited, so an answer
// is never much late and an idle rank costs next to nothing.
static void tg_pause(long began) {
	long waited = tg_micros() - began;
	struct timespec nap = {0, 1000 * (waited < 16 * 10000 ? waited / 16 : 10000)};
	nanosleep(&nap, NULL);
}

// A wait counts idle microseconds as waited already. It gives TG_NOTHING after patience
// microseconds, which may be 0 for a single try. A negative patience has no end.
static int tg_wait(MPI_Request *request, long idle, long patience) {
	for (long now = tg_micros(); !tg_stopping; tg_pause(now - idle)) {
		int done, code = MPI_Test(request, &done, MPI_STATUS_IGNORE);
		if (done || code != MPI_SUCCESS) return code;
		if (patience >= 0 && tg_micros() - now >= patience) return TG_NOTHING;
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

static int tg_send(void *data, int length, int rank, int tag, MPI_Request *request) {
	return MPI_Isend(data, length, MPI_BYTE, rank, tag, MPI_COMM_WORLD, request);
}

// tg_signal sends an empty message without waiting.
static int tg_signal(int rank, int tag) {
	MPI_Request request;
	int code = MPI_Isend(NULL, 0, MPI_BYTE, rank, tag, MPI_COMM_WORLD, &request);
	return code != MPI_SUCCESS ? code : MPI_Request_free(&request);
}

// tg_probe waits for a message as tg_wait does. A negative rank or tag means any.
static int tg_probe(int *rank, int *tag, int *length, long idle, long patience) {
	for (long now = tg_micros(); !tg_stopping; tg_pause(now - idle)) {
		MPI_Status status;
		int found, code = MPI_Iprobe(*rank < 0 ? MPI_ANY_SOURCE : *rank, *tag < 0 ? MPI_ANY_TAG : *tag, MPI_COMM_WORLD, &found, &status);
		if (code != MPI_SUCCESS) return code;
		if (found) {
			*rank = status.MPI_SOURCE;
			*tag = status.MPI_TAG;
			return MPI_Get_count(&status, MPI_BYTE, length);
		}
		if (patience >= 0 && tg_micros() - now >= patience) return TG_NOTHING;
	}
	return TG_STOPPED;
}

static int tg_recv(void *data, int length, int rank, int tag, MPI_Request *request) {
	return MPI_Irecv(data, length, MPI_BYTE, rank, tag, MPI_COMM_WORLD, request);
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

// poll runs one of the waits above, for at most patience unless that is 0, as if it had waited for idle already.
//
// For the first moments it tries from Go. A wait in C keeps its processor until the runtime takes it away,
// and on a worker with one thread that would hold up the other direction of every exchange.
func poll(idle, patience time.Duration, wait func(idle, patience C.long) C.int) C.int {
	const eager = 2 * time.Millisecond
	began, waited := time.Now(), time.Duration(0)
	for ; idle+waited < eager && (patience == 0 || waited < patience); waited = time.Since(began) {
		if code := wait(0, 0); code != C.TG_NOTHING {
			return code
		}
		runtime.Gosched()
		C.sched_yield()
	}
	left := C.long(-1)
	if patience > 0 {
		left = C.long(max(patience-waited, 0).Microseconds())
	}
	return wait(C.long((idle + waited).Microseconds()), left)
}

// transfer starts sending or receiving data, and waits until that is done.
func (w *world) transfer(data []byte, start func(unsafe.Pointer, *C.MPI_Request) C.int) error {
	return w.call(data, func(p unsafe.Pointer) C.int {
		var pinner runtime.Pinner // MPI keeps the address between calls
		pinner.Pin(p)
		defer pinner.Unpin()
		var request C.MPI_Request
		if code := start(p, &request); code != C.MPI_SUCCESS {
			return code
		}
		return poll(0, 0, func(idle, patience C.long) C.int { return C.tg_wait(&request, idle, patience) })
	})
}

func (w *world) send(data []byte, rank, tag int) error {
	return w.transfer(data, func(p unsafe.Pointer, request *C.MPI_Request) C.int {
		return C.tg_send(p, C.int(len(data)), C.int(rank), C.int(tag), request)
	})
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
		return poll(idle, patience, func(idle, patience C.long) C.int { return C.tg_probe(&from, &with, &length, idle, patience) })
	})
	return envelope{int(from), int(with), int(length)}, err
}

func (w *world) recv(data []byte, e envelope) error {
	return w.transfer(data, func(p unsafe.Pointer, request *C.MPI_Request) C.int {
		return C.tg_recv(p, C.int(len(data)), C.int(e.rank), C.int(e.tag), request)
	})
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
