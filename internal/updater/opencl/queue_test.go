//go:build opencl

package opencl

import (
	"slices"
	"strings"
	"testing"
)

const doubling = `kernel void twice(global uint *a, uint n) { if (get_global_id(0) < n) a[get_global_id(0)] *= 2; }`

func TestAQueueKeepsItsFirstErrorAndFreesItsArrays(t *testing.T) {
	device, err := Open(doubling)
	if err != nil {
		t.Fatal(err)
	}
	q, got := device.NewQueue(), make([]uint32, 4)
	a := NewArray[uint32](q, 2)
	a.Write(0, []uint32{1, 2})
	a.Extend(4, 7)
	q.Run("twice", 3, a, Uint(3))
	if a.Read(got); q.Err() != nil || !slices.Equal(got, []uint32{2, 4, 14, 7}) {
		t.Fatalf("got %v and the error %v", got, q.Err())
	}
	NewArray[byte](q, int(device.largest)+1).Write(0, []byte{1})
	q.Run("missing", 1)
	if a.Read(got); q.Err() == nil || !strings.Contains(q.Err().Error(), "too little memory") || got[0] != 0 {
		t.Errorf("got %v and the error %v", got, q.Err())
	}
	q.Close()
	if q.Close(); device.used.Load() != 0 {
		t.Errorf("%d bytes are still in use", device.used.Load())
	}
}

func TestAKernelThatDoesNotCompileGivesTheLog(t *testing.T) {
	if _, err := Open(`kernel void f(global uint *a) { *a = undeclared; }`); err == nil || !strings.Contains(err.Error(), "undeclared") {
		t.Errorf("got %v", err)
	}
}
