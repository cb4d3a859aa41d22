//go:build !race

package machine

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"unsafe"
)

// A release of Go that maps or reuses its heap differently would lose the advice without a sign.
func TestLaterAllocationsHaveTheAdviceUntilItIsWithdrawn(t *testing.T) {
	if mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled"); !bytes.Contains(mode, []byte("[madvise]")) {
		t.Skip("this kernel does not give huge pages on request")
	}
	withdraw := PreferHugePages(0)
	block := make([]byte, 8<<20)
	defer runtime.KeepAlive(block)
	if !advised(t, &block[len(block)/2]) {
		t.Error("a new block lies outside the memory that was advised")
	}
	if withdraw(); advised(t, &block[len(block)/2]) {
		t.Error("the advice was not withdrawn")
	}
}

func advised(t *testing.T, at *byte) bool {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	address, within := uintptr(unsafe.Pointer(at)), false
	for line := range strings.Lines(string(maps)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err == nil {
			within = start <= address && address < end
		} else if within && strings.HasPrefix(line, "VmFlags:") {
			return strings.Contains(line, " hg")
		}
	}
	return false
}
