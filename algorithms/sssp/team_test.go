package sssp

import (
	"runtime"
	"testing"
	"time"
)

// The pauses outlast the patience of a caller, and of a helper.
func TestTeamRunsEachPartOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		var team team
		var got, want [4]int
		for loop := range 150 {
			threads := 2 + loop%3
			team.run(threads, func(thread int) {
				if got[thread]++; loop%100 == 0 {
					time.Sleep(time.Duration(1+30*thread) * time.Millisecond)
				}
			})
			for thread := range threads {
				want[thread]++
			}
			if got != want {
				t.Fatalf("%d cores, loop %d: the parts have run %v times, want %v", cores, loop, got, want)
			}
			if loop%7 == 0 {
				team.dismiss()
			}
		}
		for _, h := range team.helpers {
			for deadline := time.Now().Add(time.Minute); h.present.Load(); time.Sleep(time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatal("an idle helper stays")
				}
			}
		}
	}
}
