//go:build !amd64 || purego

package lanes

func fastest() (whole, float Set) { return portableSets() }
