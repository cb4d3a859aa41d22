//go:build !opencl

package analysis

import (
	"errors"

	"github.com/tidegraph/tidegraph/graph"
)

var errNoOpenCL = errors.New("this build has no OpenCL, which --method sssp=opencl needs; install its headers and a driver " +
	"(Debian: ocl-icd-opencl-dev, and pocl-opencl-icd for the CPU) and run `make opencl`")

func newDeviceTree(*graph.Graph, graph.Vertex) (pathTree, error) { return nil, errNoOpenCL }
