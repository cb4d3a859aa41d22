// Package opencl is a thin binding to OpenCL 1.2: it chooses a device, compiles kernels for it, and moves
// arrays to and from it. It is empty without the build tag opencl, which needs cgo and OpenCL's headers.
package opencl
