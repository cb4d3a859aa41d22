//go:build !race

package machine

import (
	"bytes"
	"os"
	"runtime/debug"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// leastHugeHeap covers a run of a second or so.
const leastHugeHeap = 128 << 20

// PreferHugePages asks for huge pages under the start of the Go heap and extra bytes more, where the kernel
// gives them only on request. First touches of small pages take a third of a short run on some virtual machines.
//
// The runtime has no setting for this. But advice stays with addresses, and the allocator reuses the lowest
// free ones first, so it is enough to advise a block and free it untouched. Call it while the heap is small.
//
// A process that lives on must withdraw the advice, or the kernel slowly fills in the pages that Go has returned.
func PreferHugePages(extra int64) (withdraw func()) {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	if !bytes.Contains(mode, []byte("[madvise]")) || strings.Contains(os.Getenv("GODEBUG"), "disablethp=1") {
		return func() {}
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // or the block would start a collection of its own
	block := make([]byte, max(min(leastHugeHeap+extra, FreeMemory()/2), 1<<20))
	start, size := uintptr(unsafe.Pointer(&block[0])), uintptr(len(block))
	// A refusal costs speed and nothing else. The address is a number, so that it does not keep the block.
	advise := func(advice uintptr) { _, _, _ = unix.Syscall(unix.SYS_MADVISE, start, size, advice) }
	advise(unix.MADV_HUGEPAGE)
	debug.FreeOSMemory()
	return func() { advise(unix.MADV_NOHUGEPAGE) }
}
