package dvr

import "golang.org/x/sys/unix"

// preferHugePages gives advice only: a kernel that refuses it costs speed and nothing else.
func preferHugePages(memory []byte) {
	const hugePage = 2 << 20
	// Only a run of twice that size is sure to hold an aligned huge page.
	if len(memory) >= 2*hugePage {
		_ = unix.Madvise(memory, unix.MADV_HUGEPAGE)
	}
}
