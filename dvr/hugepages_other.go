//go:build !linux

package dvr

func preferHugePages([]byte) {}
