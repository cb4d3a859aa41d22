//go:build !amd64 || purego

package kernel

func vector(Lane) (Set, bool) { return Set{}, false }
