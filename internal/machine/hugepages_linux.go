package machine

import (
	"bytes"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/unix"
)

// hugeHeap covers a run of a second or so. Beyond it, first touches are a small share of the time.
const hugeHeap = 128 << 20

// PreferHugePages asks for huge pages under the start of the Go heap, where the kernel gives them only on
// request. Touching small pages for the first time takes a third of a short run on some virtual machines.
//
// The runtime has no setting for this. But advice stays with addresses, and the allocator reuses the lowest
// free ones first, so it is enough to advise a block and free it untouched. Call it while the heap is small.
func PreferHugePages() {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	if !bytes.Contains(mode, []byte("[madvise]")) || strings.Contains(os.Getenv("GODEBUG"), "disablethp=1") {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))             // or the block would start a collection of its own
	_ = unix.Madvise(make([]byte, hugeHeap), unix.MADV_HUGEPAGE) // a refusal costs speed and nothing else
	runtime.GC()
}
