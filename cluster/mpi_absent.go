//go:build !mpi

package cluster

// HasMPI says whether this build has MPI.
const HasMPI = false

// InitMPI joins the MPI job, in a build with the tag mpi. Rank 0 gets a Cluster of all
// other ranks, and each of those a Node. Closing either ends the process's part in the job.
func InitMPI() (Cluster, Node, error) { return nil, nil, ErrNoMPI }

// MPILibrary returns the name and version of the build's MPI, or "" if it has none.
func MPILibrary() string { return "" }
