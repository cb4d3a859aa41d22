package coordinator

import (
	"testing"

	"github.com/tidegraph/tidegraph/internal/wire"
)

func TestOnlyWorkersOnTheSameCoresShareThem(t *testing.T) {
	for secondSet, wantCores := range map[string]int{"0-7": 4, "8-15": 8} {
		machines := []wire.Machine{{Cores: 8, CoreSet: "0-7", FreeMemory: 100}, {Cores: 8, CoreSet: secondSet, FreeMemory: 100}, {Cores: 8, CoreSet: "0-7", FreeMemory: 70}}
		if got, want := leastShare([]string{"a", "a", "b"}, machines), (wire.Machine{Cores: wantCores, FreeMemory: 50}); got != want {
			t.Errorf("with the second worker on cores %s, got %v, want %v", secondSet, got, want)
		}
	}
}
