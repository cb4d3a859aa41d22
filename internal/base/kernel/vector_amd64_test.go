//go:build !purego

package kernel

import (
	"os"
	"os/exec"
	"reflect"
	"testing"
)

func init() {
	vectorImplementations = func() []implementation {
		return []implementation{avx2.implementation("avx2", hasAVX2), avx512.implementation("avx512", HasAVX512)}
	}
}

func (k *kernels) implementation(name string, runs bool) implementation {
	return implementation{name, runs, func(lane Lane) Set { return k.sets[lane] }, k.bits, k.patches}
}

func TestTheWidestVectorsAreChosen(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this processor has no vector kernels")
	}
	name, want := "AVX2", []any{push8, gather, pack}
	if HasAVX512 {
		name, want = "AVX-512", []any{push8AVX512, gatherAVX512, packAVX512}
	}
	t.Log("expecting", name)
	for i, got := range []any{For(Lane8).Push, ForBits().Gather, ForPatches().Pack} {
		if reflect.ValueOf(got).Pointer() != reflect.ValueOf(want[i]).Pointer() {
			t.Errorf("the %T is not that of %s", got, name)
		}
	}
}

// The setting is read once, when a process starts, so the test runs itself again.
func TestGODEBUGTurnsAVX512Off(t *testing.T) {
	const setting = "cpu.avx512f=off"
	if os.Getenv("GODEBUG") == setting {
		if HasAVX512 {
			t.Fatal("AVX-512 is still on")
		}
		return
	}
	if !HasAVX512 {
		t.Skip("this processor has no AVX-512")
	}
	again := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	again.Env = append(os.Environ(), "GODEBUG="+setting)
	if output, err := again.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}
