package cluster

import (
	"errors"
	"os"
	"strconv"
)

// ErrNoMPI is what [InitMPI] returns in a build without MPI.
var ErrNoMPI = errors.New("this build has no MPI; install Open MPI with its headers (Debian: openmpi-bin libopenmpi-dev) and run `make mpi`")

// UnderMPI reports whether mpirun or srun started this process as one of several ranks.
func UnderMPI() bool {
	several := func(name string) bool {
		size, _ := strconv.Atoi(os.Getenv(name))
		return size > 1
	}
	return several("OMPI_COMM_WORLD_SIZE") || several("PMI_SIZE") || os.Getenv("PMIX_RANK") != "" && several("SLURM_STEP_NUM_TASKS")
}
