// Package huge allocates large arrays on huge pages, where the system gives those on request. That saves
// most of the cost of first touching an array, and of translating addresses when it is read at random.
package huge

import "unsafe"

// Make is make([]T, length, capacity).
func Make[T any](length, capacity int) []T {
	s := make([]T, length, capacity)
	var element T
	advise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(capacity)*unsafe.Sizeof(element)))
	return s
}
