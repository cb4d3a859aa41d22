// Preloaded into a program, this makes every OpenCL device deny that it has double precision.
#define _GNU_SOURCE
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <string.h>

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info what, size_t size, void *value, size_t *written) {
	__typeof__(clGetDeviceInfo) *real = dlsym(RTLD_NEXT, "clGetDeviceInfo");
	cl_int status = real(device, what, size, value, written);
	if (what == CL_DEVICE_DOUBLE_FP_CONFIG && value != NULL) memset(value, 0, size);
	return status;
}
