package kernel

// This is not in vector_arm64.go, where go generate would see it on arm64 only.
//go:generate go run -C gen ./neon -dir ..
