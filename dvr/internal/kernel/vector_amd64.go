//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func vector(lane Lane) (Set, bool) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasPOPCNT {
		return Set{}, false
	}
	switch lane {
	case Lane8:
		return Set{push8, probe8, pull8, dependents8, vouch8, raise8, least8, fold8}, true
	case Lane16:
		return Set{push16, probe16, pull16, dependents16, vouch16, raise16, least16, fold16}, true
	case Lane32:
		return Set{push32, probe32, pull32, dependents32, vouch32, raise32, least32, fold32}, true
	}
	return Set{push64, probe64, pull64, dependents64, vouch64, raise64, least64, fold64}, true
}
