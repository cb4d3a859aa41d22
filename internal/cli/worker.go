package cli

import (
	"errors"
	"io"
	"os"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/worker"
)

// workerGCPercent keeps garbage to a tenth of the heap. That heap is mostly
// tiles, which hold no pointers, so frequent collections cost next to nothing.
const workerGCPercent = 10

func newWorkerCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "worker",
		Short: "Be one member of a Tidegraph cluster",
		Long:  "A worker holds one part of the graph. 'coordinator run' starts its workers, and they exit with it.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if os.Getenv("GOGC") == "" {
				debug.SetGCPercent(workerGCPercent)
			}
			node, err := cluster.Join(cmd.Context())
			if errors.Is(err, syscall.EPIPE) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, io.EOF) {
				return nil // the coordinator gave up first, and tells the user why
			}
			if err != nil {
				return usageError{err}
			}
			worker.Serve(cmd.Context(), node)
			return nil
		},
	}
}
