//go:build opencl

package opencl

// #include <CL/cl.h>
import "C"

import (
	"fmt"
	"unsafe"
)

// Array is an array in a device's memory. T has no pointers, and is laid out as the kernels expect.
type Array[T any] struct {
	q      *Queue
	handle C.cl_mem
	length int
}

// NewArray returns an array of n undefined elements.
func NewArray[T any](q *Queue, n int) *Array[T] {
	a := &Array[T]{q: q, length: n}
	a.handle = q.allocate(int64(a.bytes(max(n, 1)))) // OpenCL has no empty buffers
	return a
}

// allocate keeps its own account, since drivers promise more memory than they have.
func (q *Queue) allocate(size int64) (handle C.cl_mem) {
	if q.err != nil {
		return nil
	}
	d := q.device
	if total := d.used.Add(size); total > d.memory {
		q.Fail(d.tooSmall(fmt.Sprintf("at least %s are needed, and it has %s", bytesOf(total), bytesOf(d.memory))))
	} else if size > d.largest {
		q.Fail(d.tooSmall(fmt.Sprintf("one array needs %s, and it allows %s", bytesOf(size), bytesOf(d.largest))))
	} else {
		var status C.cl_int
		handle = C.clCreateBuffer(d.context, C.CL_MEM_READ_WRITE, C.size_t(size), nil, &status)
		q.check("allocating "+bytesOf(size), status)
	}
	if q.err != nil {
		d.used.Add(-size)
		return nil
	}
	q.arrays[handle] = size
	return handle
}

func (q *Queue) free(handle C.cl_mem) {
	if size, held := q.arrays[handle]; held {
		C.clReleaseMemObject(handle)
		q.device.used.Add(-size)
		delete(q.arrays, handle)
	}
}

func (*Array[T]) bytes(n int) C.size_t {
	var element T
	return C.size_t(n) * C.size_t(unsafe.Sizeof(element))
}

func (a *Array[T]) set(k C.cl_kernel, index C.cl_uint) C.cl_int {
	handle := a.handle
	return C.clSetKernelArg(k, index, C.size_t(unsafe.Sizeof(handle)), unsafe.Pointer(&handle))
}

// Len returns the number of elements.
func (a *Array[T]) Len() int { return a.length }

// Free gives the memory back, once the commands so far are done with it.
func (a *Array[T]) Free() {
	a.q.free(a.handle)
	a.handle, a.length = nil, 0
}

// Reserve makes room for at least n elements, and leaves all of them undefined.
func (a *Array[T]) Reserve(n int) {
	if n > a.length {
		a.Free()
		*a = *NewArray[T](a.q, n+n/8)
	}
}

// Extend lengthens the array to n elements, of which the new ones have a value.
func (a *Array[T]) Extend(n int, value T) {
	longer := NewArray[T](a.q, n)
	if a.q.err == nil && a.length > 0 {
		a.q.check("copying an array", C.clEnqueueCopyBuffer(a.q.handle, a.handle, longer.handle, 0, 0, a.bytes(a.length), 0, nil, nil))
	}
	longer.Fill(a.length, n, value)
	a.Free()
	*a = *longer
}

// Fill sets the elements from lo to hi-1. The size of T must be a power of two.
func (a *Array[T]) Fill(lo, hi int, value T) {
	if a.q.err == nil && lo < hi {
		a.q.check("filling an array", C.clEnqueueFillBuffer(a.q.handle, a.handle, unsafe.Pointer(&value), a.bytes(1), a.bytes(lo), a.bytes(hi-lo), 0, nil, nil))
	}
}

// Write copies values to the elements from first on. The caller may reuse them at once.
func (a *Array[T]) Write(first int, values []T) {
	if size := a.bytes(len(values)); a.q.err == nil && size > 0 {
		a.q.check("writing an array", C.clEnqueueWriteBuffer(a.q.handle, a.handle, C.CL_TRUE, a.bytes(first), size, unsafe.Pointer(&values[0]), 0, nil, nil))
		a.q.Sent += int64(size)
	}
}

// Read waits for all commands so far, and fills values from the start of the array. After an error they are zero.
func (a *Array[T]) Read(values []T) {
	if size := a.bytes(len(values)); a.q.err == nil && size > 0 {
		a.q.check("reading an array", C.clEnqueueReadBuffer(a.q.handle, a.handle, C.CL_TRUE, 0, size, unsafe.Pointer(&values[0]), 0, nil, nil))
		a.q.Received += int64(size)
	}
	if a.q.err != nil {
		clear(values)
	}
}
