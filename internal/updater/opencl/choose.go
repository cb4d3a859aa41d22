//go:build opencl

package opencl

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
)

// description is what a device says of itself.
type description struct {
	name      string
	language  string // as in "OpenCL C 1.2 PoCL"
	gpu, cpu  bool
	ownMemory bool // as a graphics card has, and a GPU within the processor has not
	ready     bool // it is available, and has a compiler
	doubles   bool
	sameOrder bool // of bytes, as the host
	// memory is its size in bytes, and largest that of the largest array.
	memory, largest int64
}

// String names the device, its kind and its size.
func (d description) String() string {
	kind := "an accelerator"
	if d.gpu {
		kind = "a GPU"
	} else if d.cpu {
		kind = "a CPU"
	}
	return fmt.Sprintf("%s (%s with %s)", d.name, kind, bytesOf(d.memory))
}

func bytesOf(n int64) string { return humanize.IBytes(uint64(n)) }

// flaw says why a device cannot be used, or is empty.
func (d description) flaw() string {
	var major, minor int
	_, _ = fmt.Sscanf(d.language, "OpenCL C %d.%d", &major, &minor) // what cannot be read counts as too old
	switch {
	case !d.ready:
		return "is unavailable or has no compiler"
	case major < 1 || major == 1 && minor < 2:
		return "is older than OpenCL 1.2"
	case !d.doubles:
		return "has no double precision"
	case !d.sameOrder:
		return "has another byte order than this machine"
	}
	return ""
}

func (d description) rank() int {
	switch {
	case d.gpu && d.ownMemory:
		return 3
	case d.gpu:
		return 2
	case !d.cpu:
		return 1
	}
	return 0
}

// choose returns the place of the usable device of highest rank, and among those of the first with the most memory.
func choose(found []description) (int, error) {
	if len(found) == 0 {
		return 0, errors.New("there is no OpenCL device: a driver is installed, but finds no hardware that this user may use; clinfo lists what it sees")
	}
	best := -1
	var flaws []string
	for i, d := range found {
		if flaw := d.flaw(); flaw != "" {
			flaws = append(flaws, d.name+" "+flaw)
		} else if best < 0 || d.rank() > found[best].rank() || d.rank() == found[best].rank() && d.memory > found[best].memory {
			best = i
		}
	}
	if best < 0 {
		return 0, fmt.Errorf("no OpenCL device can be used: %s; use another device, or a method for the CPU", strings.Join(flaws, ", and "))
	}
	return best, nil
}
