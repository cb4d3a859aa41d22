package machine

import "testing"

func TestShare(t *testing.T) {
	for given, want := range map[[3]int][2]int{
		{1, 0, 0}: {1, 1}, {2, 0, 0}: {2, 1}, {3, 0, 0}: {2, 2}, {64, 0, 0}: {8, 8},
		{8, 0, 1}: {8, 1}, {8, 0, 8}: {2, 8}, {8, 1, 0}: {1, 8}, {2, 5, 0}: {5, 1}, {2, 3, 4}: {3, 4},
	} {
		if workers, threads := Share(given[0], given[1], given[2]); [2]int{workers, threads} != want {
			t.Errorf("Share%v = %d, %d; want %v", given, workers, threads, want)
		}
	}
}
