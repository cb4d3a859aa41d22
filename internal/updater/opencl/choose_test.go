//go:build opencl

package opencl

import (
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	device := func(name string, change func(*description)) description {
		d := description{name: name, language: "OpenCL C 1.2 ", ready: true, doubles: true, sameOrder: true, memory: 8}
		change(&d)
		return d
	}
	cpu := device("cpu", func(d *description) { d.cpu, d.memory = true, 64 })
	builtIn := device("built-in", func(d *description) { d.gpu, d.memory = true, 32 })
	card := device("card", func(d *description) { d.gpu, d.ownMemory = true, true })
	large := device("large", func(d *description) { d.gpu, d.ownMemory, d.memory, d.language = true, true, 16, "OpenCL C 3.0" })
	single := device("single", func(d *description) { d.gpu, d.doubles = true, false })
	old := device("old", func(d *description) { d.gpu, d.language = true, "OpenCL C 1.1" })
	for _, c := range []struct {
		found []description
		want  string // a name, or part of an error
	}{
		{[]description{cpu, builtIn}, "built-in"},
		{[]description{builtIn, card, cpu}, "card"},
		{[]description{card, large}, "large"},
		{[]description{single, old, cpu}, "cpu"},
		{[]description{single, old}, "single has no double precision, and old is older than OpenCL 1.2"},
		{nil, "there is no OpenCL device"},
	} {
		best, err := choose(c.found)
		if err == nil && c.found[best].name != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("among %v it chose number %d with the error %v, want %q", c.found, best, err, c.want)
		}
	}
}
