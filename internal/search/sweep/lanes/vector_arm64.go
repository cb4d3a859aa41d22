//go:build !purego

package lanes

func fastest() (whole, float Set) {
	whole, float = portableSets()
	whole.Descend, whole.Fold, whole.Measure, whole.Transpose = descendWhole, foldWhole, measureWhole, transposeWhole
	float.Descend, float.Fold, float.Measure = descendFloat, foldFloat, measureFloat
	return whole, float
}
