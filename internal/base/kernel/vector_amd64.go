//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

// HasAVX512 reports whether the AVX-512 kernels run. They ask for the extensions of Ice Lake and Zen 4,
// which also leaves out the older processors that lower their clock the most for wide vectors.
// GODEBUG=cpu.avx512f=off turns them off, and is a name that both the runtime and package cpu know.
var HasAVX512 = hasAVX2 && cpu.X86.HasBMI2 &&
	cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL &&
	cpu.X86.HasAVX512VBMI2 && cpu.X86.HasAVX512VPOPCNTDQ

// kernels is all that one instruction set implements.
type kernels struct {
	sets    map[Lane]Set
	bits    BitOps
	patches PatchOps
}

var avx2 = kernels{
	sets: map[Lane]Set{
		Lane8:  {push8, probe8, scan8, dependents8, vouch8, raise8, least8, fold8},
		Lane16: {push16, probe16, scan16, dependents16, vouch16, raise16, least16, fold16},
		Lane32: {push32, probe32, scan32, dependents32, vouch32, raise32, least32, fold32},
		Lane64: {push64, probe64, scan64, dependents64, vouch64, raise64, least64, fold64},
	},
	bits:    BitOps{gather, scatter, commit, count, expand},
	patches: PatchOps{pack, unpack},
}

var avx512 = kernels{
	sets: map[Lane]Set{
		Lane8: {
			push8AVX512, probe8AVX512, scan8AVX512, dependents8AVX512,
			vouch8AVX512, raise8AVX512, least8AVX512, fold8AVX512,
		},
		Lane16: {
			push16AVX512, probe16AVX512, scan16AVX512, dependents16AVX512,
			vouch16AVX512, raise16AVX512, least16AVX512, fold16AVX512,
		},
		Lane32: {
			push32AVX512, probe32AVX512, scan32AVX512, dependents32AVX512,
			vouch32AVX512, raise32AVX512, least32AVX512, fold32AVX512,
		},
		Lane64: {
			push64AVX512, probe64AVX512, scan64AVX512, dependents64AVX512,
			vouch64AVX512, raise64AVX512, least64AVX512, fold64AVX512,
		},
	},
	bits:    BitOps{gatherAVX512, scatterAVX512, commitAVX512, countAVX512, expandAVX512},
	patches: PatchOps{packAVX512, unpackAVX512},
}

func widest() *kernels {
	if HasAVX512 {
		return &avx512
	}
	return &avx2
}

func vector(lane Lane) (Set, bool) {
	set, ok := widest().sets[lane]
	return set, ok && hasAVX2
}

func vectorBits() (BitOps, bool) { return widest().bits, hasAVX2 }

func vectorPatches() (PatchOps, bool) { return widest().patches, hasAVX2 }
