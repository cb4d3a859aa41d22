//go:build !(amd64 || arm64) || purego

package kernel

func vector(Lane) (Set, bool) { return Set{}, false }

func vectorBits() (BitOps, bool) { return BitOps{}, false }

func vectorPatches() (PatchOps, bool) { return PatchOps{}, false }
