//go:build opencl

package opencl

/*
#include <stdlib.h>
#include <CL/cl.h>
*/
import "C"

import (
	"fmt"
	"unsafe"
)

// groupSize is the most work-items in a work-group. It is a multiple of the width of common GPUs.
const groupSize = 64

// Queue runs commands on a device, each after the last has finished. It keeps its first error, after which
// commands do nothing, so a caller need only look at Err before it trusts what it has read.
// It is not safe for concurrent use.
type Queue struct {
	// Sent and Received count the bytes of arrays that have gone to the device and come from it.
	Sent, Received int64

	device  *Device
	handle  C.cl_command_queue
	kernels map[string]kernel
	arrays  map[C.cl_mem]int64 // with their sizes in bytes
	err     error
}

type kernel struct {
	handle C.cl_kernel
	group  int
}

// NewQueue returns a queue, which the caller must close.
func (d *Device) NewQueue() *Queue {
	q := &Queue{device: d, kernels: map[string]kernel{}, arrays: map[C.cl_mem]int64{}}
	var status C.cl_int
	q.handle = C.clCreateCommandQueue(d.context, d.id, 0, &status)
	q.check("making a queue", status)
	return q
}

// Err returns the first error.
func (q *Queue) Err() error { return q.err }

// Fail makes err the queue's error, unless it has one.
func (q *Queue) Fail(err error) {
	if q.err == nil {
		q.err = err
	}
}

func (q *Queue) check(doing string, status C.cl_int) {
	if status != C.CL_SUCCESS {
		q.Fail(q.device.failure(doing, status))
	}
}

// Close frees the queue with all its arrays. It may be called again.
func (q *Queue) Close() {
	if q.handle == nil {
		return
	}
	C.clFinish(q.handle)
	for array := range q.arrays {
		q.free(array)
	}
	for _, k := range q.kernels {
		C.clReleaseKernel(k.handle)
	}
	C.clReleaseCommandQueue(q.handle)
	q.handle = nil
	q.Fail(fmt.Errorf("the queue of the OpenCL device %s is closed", q.device.name))
}

// Argument is an argument of a kernel: an *Array or a Uint.
type Argument interface {
	set(k C.cl_kernel, index C.cl_uint) C.cl_int
}

// Uint is a kernel's uint.
type Uint uint32

func (u Uint) set(k C.cl_kernel, index C.cl_uint) C.cl_int {
	return C.clSetKernelArg(k, index, C.size_t(unsafe.Sizeof(u)), unsafe.Pointer(&u))
}

// Run starts a kernel on whole work-groups that have at least so many work-items. One item gives one group, and none gives none.
func (q *Queue) Run(name string, items int, arguments ...Argument) {
	if q.err != nil || items == 0 {
		return
	}
	k := q.kernel(name)
	for i := 0; i < len(arguments) && q.err == nil; i++ {
		q.check("passing an argument", arguments[i].set(k.handle, C.cl_uint(i)))
	}
	if q.err == nil {
		global, local := C.size_t((items+k.group-1)/k.group*k.group), C.size_t(k.group)
		q.check("starting "+name, C.clEnqueueNDRangeKernel(q.handle, k.handle, 1, nil, &global, &local, 0, nil, nil))
	}
}

func (q *Queue) kernel(name string) kernel {
	k, known := q.kernels[name]
	if known {
		return k
	}
	symbol := C.CString(name)
	defer C.free(unsafe.Pointer(symbol))
	var status C.cl_int
	if k.handle = C.clCreateKernel(q.device.program, symbol, &status); status == C.CL_SUCCESS {
		var most C.size_t
		status = C.clGetKernelWorkGroupInfo(k.handle, q.device.id, C.CL_KERNEL_WORK_GROUP_SIZE, C.size_t(unsafe.Sizeof(most)), unsafe.Pointer(&most), nil)
		k.group = min(groupSize, int(most))
		q.kernels[name] = k
	}
	q.check("finding "+name, status)
	return k
}
