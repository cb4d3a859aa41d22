//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func fastest() (whole, float Set) { return withAVX512(avx2Sets()) }

func avx2Sets() (whole, float Set) {
	whole, float = portableSets()
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		whole.Descend, whole.Fold, whole.Measure, whole.Transpose = descendWhole, foldWhole, measureWhole, transposeWhole
		float.Descend, float.Fold, float.Measure = descendFloat, foldFloat, measureFloat
	}
	return whole, float
}
