package kernel

import "runtime"

// implementation is one version of all the kernels.
type implementation struct {
	name    string
	runs    bool // in this build, on this processor
	set     func(Lane) Set
	bits    BitOps
	patches PatchOps
}

// vectorImplementations is replaced on an architecture that has more than one.
var vectorImplementations = func() []implementation {
	_, runs := vector(Lane8)
	return []implementation{{runtime.GOARCH, runs, For, ForBits(), ForPatches()}}
}

// runner is a test or a benchmark.
type runner[T any] interface {
	Run(name string, f func(T)) bool
	Skip(args ...any)
}

// forVectors runs f for each vector implementation, and shows as skipped those that cannot run.
func forVectors[T runner[T]](t T, f func(T, implementation)) {
	for _, impl := range vectorImplementations() {
		t.Run(impl.name, func(t T) {
			if !impl.runs {
				t.Skip("this build or processor lacks these vector kernels")
			}
			f(t, impl)
		})
	}
}

// forAll is forVectors with the portable implementation as well.
func forAll[T runner[T]](t T, f func(T, implementation)) {
	t.Run("portable", func(t T) { f(t, implementation{"portable", true, Portable, portableBits, portablePatches}) })
	forVectors(t, f)
}
