//go:build mpi

package cluster

/*
// make mpi has mpicc compile this file, and sets the tag of that name. Without it, pkg-config must know the MPI.
#cgo !mpicc pkg-config: mpi
#include <mpi.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

enum { TG_STOPPED = -1, TG_NOTHING = -2 };

static atomic_int tg_stopping;

// How many messages this rank has begun to send to each rank, and to receive in all.
static atomic_long *tg_sent, tg_received;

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
	MPI_Request_free(request);
	return TG_STOPPED;
}

static int tg_init(int *rank, int *size, int *threaded) {
	// Go gets its signals back. MPICH takes SIGUSR1, with a handler that would crash on a goroutine's stack.
	struct sigaction handlers[32] = {0};
	for (int s = 1; s < 32; s++) sigaction(s, NULL, &handlers[s]);
	int provided, code = MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &provided);
	for (int s = 1; s < 32; s++) {
		if (handlers[s].sa_flags & SA_ONSTACK) sigaction(s, &handlers[s], NULL);
	}
	if (code != MPI_SUCCESS) return code;
	*threaded = provided == MPI_THREAD_MULTIPLE;
	MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	code = MPI_Comm_size(MPI_COMM_WORLD, size);
	tg_sent = calloc(*size, sizeof *tg_sent);
	return tg_sent ? code : MPI_ERR_NO_MEM;
}

static int tg_gather(void *own, void *all, int each) {
	return MPI_Gather(own, each, MPI_BYTE, all, each, MPI_BYTE, 0, MPI_COMM_WORLD);
}

static int tg_send(void *data, int length, int rank, int tag, MPI_Request *request) {
	tg_sent[rank]++;
	return MPI_Isend(data, length, MPI_BYTE, rank, tag, MPI_COMM_WORLD, request);
}

// tg_signal sends an empty message without waiting.
static int tg_signal(int rank, int tag) {
	MPI_Request request;
	int code = tg_send(NULL, 0, rank, tag, &request);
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
	tg_received++;
	return MPI_Irecv(data, length, MPI_BYTE, rank, tag, MPI_COMM_WORLD, request);
}

// tg_discard drops the messages that come until a request is done and so many are received. It gives up as tg_wait does.
static int tg_discard(MPI_Request *request, long *expected, long patience) {
	for (long began = tg_micros(); patience < 0 || tg_micros() - began < patience;) {
		MPI_Status status;
		int found, done, length, code = MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
		if (code == MPI_SUCCESS && found) {
			MPI_Get_count(&status, MPI_BYTE, &length);
			void *data = malloc(length + 1);
			code = data ? MPI_Recv(data, length, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE) : MPI_ERR_NO_MEM;
			free(data);
			tg_received++;
		}
		if (code == MPI_SUCCESS) code = MPI_Test(request, &done, MPI_STATUS_IGNORE);
		if (code != MPI_SUCCESS || (done && tg_received >= *expected)) return code;
		if (!found) tg_pause(began);
	}
	return TG_NOTHING;
}

// tg_drain receives all that any rank has sent, as the standard demands before MPI_Finalize.
// The barrier keeps each rank at work until its own messages have arrived too.
static int tg_drain(long patience) {
	static long expected;
	MPI_Request request;
	int code = MPI_Ireduce_scatter_block((void *)tg_sent, &expected, 1, MPI_LONG, MPI_SUM, MPI_COMM_WORLD, &request);
	if (code == MPI_SUCCESS) code = tg_discard(&request, &expected, patience);
	if (code == MPI_SUCCESS) code = MPI_Ibarrier(MPI_COMM_WORLD, &request);
	return code == MPI_SUCCESS ? tg_discard(&request, &expected, patience) : code;
}

static void tg_abort(void) { MPI_Abort(MPI_COMM_WORLD, 1); }
*/
import "C"

import (
	"errors"
	"fmt"
	"net"
	"runtime"
	"strings"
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

// MPILibrary returns the name and version of the build's MPI, or "" if it has none.
func MPILibrary() string {
	var text [C.MPI_MAX_LIBRARY_VERSION_STRING]C.char
	var length C.int
	C.MPI_Get_library_version(&text[0], &length)
	line, _, _ := strings.Cut(C.GoString(&text[0]), "\n")
	name, _, _ := strings.Cut(line, ",")
	return strings.Join(strings.Fields(name), " ")
}

func isOpenMPI() bool { return strings.HasPrefix(MPILibrary(), "Open MPI") }

func initWorld() (*world, error) {
	w, started, ending, ended := new(world), make(chan error), make(chan struct{}), make(chan struct{})
	w.finalize = func() {
		// MPICH 4.0 over UCX hangs in MPI_Finalize if one rank gets there while another is still in a call. A pause makes
		// that rare. If it happens even so, all work is done, and the process may as well exit.
		const pause, patience = 100 * time.Millisecond, 5 * time.Second
		if !isOpenMPI() {
			time.Sleep(pause)
		}
		close(ending)
		select {
		case <-ended:
		case <-time.After(patience):
		}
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
	patience := C.long(-1) // workers wait for as long as rank 0 takes
	if w.rank == 0 {
		patience = C.long(joinTimeout.Microseconds())
	}
	if w.ended = true; abort || C.tg_drain(patience) != C.MPI_SUCCESS {
		C.tg_abort()
	}
	w.finalize()
}
