package prefetch

import (
	"slices"
	"testing"
	"unsafe"
)

func TestRequestsEndAndChangeNothing(t *testing.T) {
	for n := 1; n < 70; n++ {
		ends, weights := slices.Repeat([]uint32{1<<32 - 1}, n), slices.Repeat([]float64{7}, n)
		base := unsafe.Pointer(&weights[0])
		Arcs(&ends[0], &weights[0], n)
		Entries(base, 8, &ends[0], n-1)
		EntriesToWrite(base, 8, &ends[0], n-1)
		Lines(slices.Repeat([]unsafe.Pointer{nil, base}, n-1))
		if slices.Min(ends) != 1<<32-1 || slices.Min(weights) != 7 || slices.Max(weights) != 7 {
			t.Fatalf("requesting %d entries left %v and %v", n, ends, weights)
		}
	}
}
