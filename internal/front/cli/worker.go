package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/cluster"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/session/worker"
)

// workerGCPercent keeps garbage to a tenth of the heap. That heap is mostly
// tiles, which hold no pointers, so frequent collections cost next to nothing.
const workerGCPercent = 10

// startingUp is how long a worker's heap, or the coordinator's after loading, stays on huge pages.
const startingUp = 3 * time.Second

func newWorkerCommand() *cobra.Command {
	var options cluster.JoinOptions
	var secretFile string
	var patience time.Duration
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Be one member of a Tidegraph cluster",
		Long: "A worker holds one part of the graph. Launchers start their own. One that is started by hand joins a\n" +
			"coordinator that was given --listen, and exits when that has no more use for it.",
		Example: "  worker --join head.example.org:7400 --secret-file /etc/tidegraph/secret",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			var node cluster.Node
			if options.Coordinator == "" {
				node, err = cluster.Join(cmd.Context())
				if errors.Is(err, syscall.EPIPE) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, io.EOF) {
					return nil // the coordinator gave up first, and tells the user why
				}
			} else if options.Secret, err = cluster.ReadSecret(secretFile); err == nil {
				ctx, cancel := context.WithTimeout(cmd.Context(), patience)
				defer cancel()
				if node, err = cluster.JoinAddr(ctx, options); err != nil {
					return err
				}
			}
			if err != nil {
				return app.Refusal{Err: err}
			}
			serve(cmd.Context(), node)
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&options.Coordinator, "join", "", "join the coordinator at `HOST:PORT`")
	flags.StringVar(&secretFile, "secret-file", "", "read the cluster's secret from `FILE` (default: $"+cluster.SecretEnv+")")
	flags.StringVar(&options.Advertise, "advertise", "", "the `HOST` or HOST:PORT that others reach this worker by (default: its address towards the coordinator)")
	parsedVar(flags, &options.Ports, cluster.ParsePorts, "ports", "listen only on ports in `RANGE` (default: that of the coordinator)")
	flags.DurationVar(&patience, "join-timeout", 5*time.Minute, "keep trying to reach the coordinator for `D`")
	return cmd
}

func serve(ctx context.Context, node cluster.Node) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(workerGCPercent)
	}
	time.AfterFunc(startingUp, machine.PreferHugePages(0))
	worker.Serve(ctx, node)
}
