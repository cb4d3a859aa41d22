package huge

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// advise gives advice only: a kernel that refuses it costs speed and nothing else.
func advise(memory []byte) {
	const hugePage = 2 << 20
	// Only a run of twice that size is sure to hold an aligned huge page.
	if len(memory) >= 2*hugePage {
		toPage := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
		_ = unix.Madvise(memory[toPage:], unix.MADV_HUGEPAGE)
	}
}
