//go:build !purego

package lanes

import (
	"golang.org/x/sys/cpu"

	"github.com/tidegraph/tidegraph/internal/base/kernel"
)

//go:generate env GOFLAGS=-tags=purego go run -C ../../../base/kernel/gen . -avx512 -out ../../../search/sweep/lanes/avx512_amd64.s -stubs ../../../search/sweep/lanes/avx512_stubs_amd64.go -pkg lanes

var hasAVX512 = kernel.HasAVX512 && cpu.X86.HasFMA

// withAVX512 returns the sets with the AVX-512 kernels in place, if the processor has them. Transpose only moves memory, and stays.
func withAVX512(whole, float Set) (Set, Set) {
	if hasAVX512 {
		whole.Descend, whole.Fold, whole.Measure = descendWholeAVX512, foldWholeAVX512, measureWholeAVX512
		float.Descend, float.Fold, float.Measure = descendFloatAVX512, foldFloatAVX512, measureFloatAVX512
	}
	return whole, float
}
