package cluster

import (
	"cmp"
	"errors"
	"os"
)

// ErrNoMPI is what [InitMPI] returns in a build without MPI.
var ErrNoMPI = errors.New("this build has no MPI; install Open MPI or MPICH with its headers (Debian: openmpi-bin libopenmpi-dev) and run `make mpi`")

// ErrOtherMPI is in the error of [InitMPI] if the ranks cannot find each other, because their launcher does not belong to the build's MPI.
var ErrOtherMPI = errors.New("the launcher belongs to another MPI")

// UnderMPI reports whether mpirun or srun started this process as one of several ranks.
func UnderMPI() bool { return promisedRanks() > 1 && os.Getenv("SLURM_PTY_PORT") == "" }

// promisedRanks returns how many ranks the launcher says that it has started. PMIx leaves that to Slurm.
func promisedRanks() int {
	size := cmp.Or(mpirunSize(), envNumber("PMI_SIZE"))
	if size == 0 && os.Getenv("PMIX_RANK") != "" {
		return envNumber("SLURM_STEP_NUM_TASKS")
	}
	return size
}

// mpirunSize is 0 unless the launcher is Open MPI's, or the Hydra of MPICH and its relatives.
// Inside an allocation both start their helpers with srun, whose variables the ranks then inherit.
func mpirunSize() int {
	if os.Getenv("MPI_LOCALNRANKS") != "" {
		return envNumber("PMI_SIZE")
	}
	return envNumber("OMPI_COMM_WORLD_SIZE")
}
