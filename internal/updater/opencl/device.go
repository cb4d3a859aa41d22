//go:build opencl

package opencl

/*
#cgo CFLAGS: -DCL_TARGET_OPENCL_VERSION=120
#cgo LDFLAGS: -lOpenCL
#include <stdlib.h>
#include <CL/cl.h>
*/
import "C"

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"unsafe"
)

// Device is an open device with one compiled program. It lasts as long as the process, and is safe for concurrent use.
type Device struct {
	description
	id      C.cl_device_id
	context C.cl_context
	program C.cl_program
	used    atomic.Int64 // bytes, in the arrays of all its queues
}

// Open chooses a device that has double precision, and compiles source for it.
func Open(source string) (*Device, error) {
	found, ids, err := list()
	if err != nil {
		return nil, err
	}
	best, err := choose(found)
	if err != nil {
		return nil, err
	}
	d, id := &Device{description: found[best], id: ids[best]}, ids[best]
	properties := [...]C.cl_context_properties{C.CL_CONTEXT_PLATFORM, info[C.cl_context_properties](id, C.CL_DEVICE_PLATFORM), 0}
	var status C.cl_int
	if d.context = C.clCreateContext(&properties[0], 1, &id, nil, nil, &status); status != C.CL_SUCCESS {
		return nil, d.failure("opening it", status)
	}
	if err := d.compile(id, source); err != nil {
		C.clReleaseContext(d.context)
		return nil, err
	}
	return d, nil
}

// list returns the devices of all platforms.
func list() (found []description, ids []C.cl_device_id, _ error) {
	const most = 64
	var platforms [most]C.cl_platform_id
	var count C.cl_uint
	if C.clGetPlatformIDs(most, &platforms[0], &count) != C.CL_SUCCESS || count == 0 {
		return nil, nil, errors.New("there is no OpenCL platform: install the OpenCL driver of your GPU, or one for the CPU (Debian: pocl-opencl-icd)")
	}
	for _, platform := range platforms[:min(count, most)] {
		var devices [most]C.cl_device_id
		if C.clGetDeviceIDs(platform, C.CL_DEVICE_TYPE_ALL, most, &devices[0], &count) != C.CL_SUCCESS {
			continue // a driver without its hardware must not hide the others
		}
		for _, id := range devices[:min(count, most)] {
			found, ids = append(found, describe(id)), append(ids, id)
		}
	}
	return found, ids, nil
}

func describe(id C.cl_device_id) description {
	const ieee = C.CL_FP_ROUND_TO_NEAREST | C.CL_FP_INF_NAN
	has := func(what C.cl_device_info) bool { return info[C.cl_bool](id, what) != C.CL_FALSE }
	name, version := info[[1024]byte](id, C.CL_DEVICE_NAME), info[[1024]byte](id, C.CL_DEVICE_OPENCL_C_VERSION)
	kind := info[C.cl_device_type](id, C.CL_DEVICE_TYPE)
	return description{
		name: text(name[:]), language: text(version[:]),
		gpu: kind&C.CL_DEVICE_TYPE_GPU != 0, cpu: kind&C.CL_DEVICE_TYPE_CPU != 0,
		ownMemory: !has(C.CL_DEVICE_HOST_UNIFIED_MEMORY),
		ready:     has(C.CL_DEVICE_AVAILABLE) && has(C.CL_DEVICE_COMPILER_AVAILABLE),
		doubles:   info[C.cl_device_fp_config](id, C.CL_DEVICE_DOUBLE_FP_CONFIG)&ieee == ieee,
		sameOrder: has(C.CL_DEVICE_ENDIAN_LITTLE) == (binary.NativeEndian.Uint16([]byte{1, 0}) == 1),
		memory:    int64(info[C.cl_ulong](id, C.CL_DEVICE_GLOBAL_MEM_SIZE)),
		largest:   int64(info[C.cl_ulong](id, C.CL_DEVICE_MAX_MEM_ALLOC_SIZE)),
	}
}

// info returns a property of a device, which is zero if the device does not know it.
func info[T any](id C.cl_device_id, what C.cl_device_info) (value T) {
	C.clGetDeviceInfo(id, what, C.size_t(unsafe.Sizeof(value)), unsafe.Pointer(&value), nil)
	return value
}

func text(terminated []byte) string {
	s, _, _ := strings.Cut(string(terminated), "\x00")
	return strings.TrimSpace(s)
}

func (d *Device) compile(id C.cl_device_id, source string) error {
	code, options := C.CString(source), C.CString("-cl-std=CL1.2")
	defer C.free(unsafe.Pointer(code))
	defer C.free(unsafe.Pointer(options))
	var status C.cl_int
	if d.program = C.clCreateProgramWithSource(d.context, 1, &code, nil, &status); status != C.CL_SUCCESS {
		return d.failure("loading the kernels", status)
	}
	if status = C.clBuildProgram(d.program, 1, &id, options, nil, nil); status == C.CL_SUCCESS {
		return nil
	}
	defer C.clReleaseProgram(d.program)
	var size C.size_t
	C.clGetProgramBuildInfo(d.program, id, C.CL_PROGRAM_BUILD_LOG, 0, nil, &size)
	log := make([]byte, size+1)
	C.clGetProgramBuildInfo(d.program, id, C.CL_PROGRAM_BUILD_LOG, size, unsafe.Pointer(&log[0]), nil)
	return fmt.Errorf("%w: %s", d.failure("compiling the kernels", status), text(log))
}

// failure words a status. A driver may allocate an array only when it is first used, so any call can run out of memory.
func (d *Device) failure(doing string, status C.cl_int) error {
	switch status {
	case C.CL_MEM_OBJECT_ALLOCATION_FAILURE, C.CL_OUT_OF_HOST_MEMORY:
		return d.tooSmall(fmt.Sprintf("%s gave error %d", doing, status))
	case C.CL_OUT_OF_RESOURCES:
		return fmt.Errorf("the OpenCL device %s ran out of memory or another resource while %s (error %d)", d.name, doing, status)
	}
	return fmt.Errorf("the OpenCL device %s failed while %s (error %d)", d.name, doing, status)
}

func (d *Device) tooSmall(reason string) error {
	return fmt.Errorf("the OpenCL device %s has too little memory: %s; use a larger device, or a method for the CPU", d.name, reason)
}
