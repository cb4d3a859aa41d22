package main

import (
	"fmt"
	"math"

	"github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"
)

const (
	rowShift = 7
	rowBytes = 1 << rowShift
	rowVecs  = rowBytes / arm64.VecBytes
)

// lane names the instructions of one lane width.
type lane struct {
	size             arm64.Size
	infinity         uint64 // repeated over 64 bits
	add, min, max    arm64.Op
	greater, atLeast arm64.Op
}

var lanes = [...]lane{
	arm64.B: integers(arm64.B, math.MaxUint64),
	arm64.H: integers(arm64.H, math.MaxUint64),
	arm64.S: integers(arm64.S, math.MaxInt32<<32|math.MaxInt32),
	arm64.D: {arm64.D, math.Float64bits(math.Inf(1)), arm64.FADD, arm64.FMIN, arm64.FMAX, arm64.FCMGT, arm64.FCMGE},
}

func integers(s arm64.Size, infinity uint64) lane {
	return lane{s, infinity, arm64.UQADD(s), arm64.UMIN(s), arm64.UMAX(s), arm64.CMHI(s), arm64.CMHS(s)}
}

func (l lane) name(operation string) string { return fmt.Sprint(operation, 8<<l.size) }

// forVecs loads n vectors from an address two at a time, since few whole rows fit
// the registers. The registers that body takes are freed after each two.
func forVecs(f *arm64.Func, n int, at arm64.Reg, body func(i int, v arm64.Vec)) {
	for i := 0; i < n; i += 2 {
		f.Scope(func() {
			for j, v := range f.Load(2, at, i*arm64.VecBytes) {
				body(i+j, v)
			}
		})
	}
}
