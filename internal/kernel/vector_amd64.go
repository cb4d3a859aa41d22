//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

func vectorBits() (BitOps, bool) { return BitOps{gather, scatter, commit, expand}, hasVectors }

func vectorPatches() (PatchOps, bool) { return PatchOps{pack, unpack}, hasVectors }

func vector(lane Lane) (Set, bool) {
	if !hasVectors {
		return Set{}, false
	}
	switch lane {
	case Lane8:
		return Set{push8, probe8, pull8, sweep8, dependents8, vouch8, raise8, least8, fold8}, true
	case Lane16:
		return Set{push16, probe16, pull16, sweep16, dependents16, vouch16, raise16, least16, fold16}, true
	case Lane32:
		return Set{push32, probe32, pull32, sweep32, dependents32, vouch32, raise32, least32, fold32}, true
	}
	return Set{push64, probe64, pull64, sweep64, dependents64, vouch64, raise64, least64, fold64}, true
}
