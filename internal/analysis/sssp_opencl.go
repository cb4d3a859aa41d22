//go:build opencl

package analysis

import (
	"fmt"
	"os"
	"sync"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/updater/devicepaths"
)

// errNoOpenCL is nil in this build.
var errNoOpenCL error

// deviceNamed lets a worker name its device once. The launchers pass on what workers print.
var deviceNamed sync.Once

// deviceTree is a tree on an OpenCL device.
type deviceTree struct{ *devicepaths.Tree }

func newDeviceTree(g *graph.Graph, source graph.Vertex) (pathTree, error) {
	device, err := devicepaths.Open()
	if err != nil {
		return nil, err
	}
	deviceNamed.Do(func() { fmt.Fprintf(os.Stderr, "notice: sssp runs on the OpenCL device %v\n", device) })
	tree, err := devicepaths.New(device, g, source)
	return deviceTree{tree}, err
}

func (t deviceTree) Apply(delta graph.Delta) (string, error) { return ssspOpenCL, t.Tree.Apply(delta) }
