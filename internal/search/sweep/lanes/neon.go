package lanes

// This is not in vector_arm64.go, where go generate would see it on arm64 only.
//go:generate go run -C ../../../base/kernel/gen ./neon -pkg lanes -dir ../../../search/sweep/lanes
