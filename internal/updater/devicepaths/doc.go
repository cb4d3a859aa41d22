// Package devicepaths keeps a shortest-path tree current on an OpenCL device. It is empty without the build tag opencl.
//
// The method is that of section 5.2 of Khanda, Srinivasan, Bhowmick, Norris and Das, "A Parallel Algorithm
// Template for Updating Single-Source Shortest Paths in Large-Scale Dynamic Networks". Graph and tree stay on
// the device. A batch disconnects the subtrees below the tree arcs that it lengthened, and then the affected
// vertices take new distances until none improves. Both go in rounds, and each round's vertices, its frontier,
// come from three steps: mark them, wait at a barrier, and filter the marks into a list.
// docs/opencl.md has the departures from the paper.
package devicepaths
