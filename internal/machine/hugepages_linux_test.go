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
func TestLaterAllocationsKeepTheAdvice(t *testing.T) {
	if mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled"); !bytes.Contains(mode, []byte("[madvise]")) {
		t.Skip("this kernel does not give huge pages on request")
	}
	PreferHugePages()
	block := make([]byte, 8<<20)
	defer runtime.KeepAlive(block)
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	middle, within := uintptr(unsafe.Pointer(&block[len(block)/2])), false
	for line := range strings.Lines(string(maps)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err == nil {
			within = start <= middle && middle < end
		} else if within && strings.HasPrefix(line, "VmFlags:") && strings.Contains(line, " hg") {
			return
		}
	}
	t.Error("a new block lies outside the memory that was advised")
}
