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

// WithSpare returns the capacity for an array of n entries, so that a few new vertices do not copy it. The system backs
// the spare room with memory only once it is used. The share is a rule of thumb, whose effect suite updaters measures.
func WithSpare(n int) int { return n + n/8 + 16 }

// Extend returns s with n entries, of which the new ones are zero if s was never longer. A new array has room to spare.
func Extend[T any](s []T, n int) []T {
	if n > cap(s) {
		s = append(Make[T](0, WithSpare(n)), s...)
	}
	return s[:n]
}

// Zeroed returns n zeros, in the memory of s if they fit. A new array has room to spare.
func Zeroed[S ~[]T, T any](s S, n int) S { // any, as for make
	if cap(s) < n {
		return Make[T](n, WithSpare(n))
	}
	clear(s[:n])
	return s[:n]
}
