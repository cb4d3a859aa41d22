// Package cli is the command line of the coordinator and worker binaries.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/base/machine"
	"github.com/tidegraph/tidegraph/internal/front/terminal"
)

// CoordinatorMain runs the coordinator binary and returns its exit status.
func CoordinatorMain() int { return execute(newCoordinatorCommand()) }

func newCoordinatorCommand() *cobra.Command {
	root := &cobra.Command{
		Use:     "coordinator",
		Short:   "Tidegraph keeps the analysis of a large, changing graph current",
		Example: "  coordinator inspect graph.txt\n  coordinator run graph.txt --out results\n  coordinator serve graph.txt --state state",
	}
	role := newWorkerCommand()
	role.Hidden = true
	root.AddCommand(newRunCommand(), newServeCommand(), newInspectCommand(), newPartitionCommand(), newGenerateCommand(), newSchemaCommand(), role)
	return root
}

// WorkerMain runs the worker binary and returns its exit status.
func WorkerMain() int {
	return execute(newWorkerCommand())
}

func execute(root *cobra.Command) int {
	machine.OwnProcess()
	if isRank(root) {
		return executeAsRank(root)
	}
	return executeCommand(context.Background(), root)
}

func executeCommand(ctx context.Context, root *cobra.Command) int {
	root.SilenceErrors, root.SilenceUsage, root.Version = true, true, release()
	completeValues(root)
	accepted := false
	wrapActions(root, func(cmd *cobra.Command, action func() error) error {
		accepted = true
		return profiled(cmd.Name(), action)
	})
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	if status, ok := errors.AsType[passedOn](err); ok {
		return int(status)
	}
	if !accepted {
		// Cobra refused the command line, in several lines if it has a suggestion.
		err = usageErrorf("%s (see '%s --help')", strings.Join(strings.Fields(err.Error()), " "), cmd.CommandPath())
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", root.Name(), terminal.Safe(err.Error()))
	return exitStatus(err)
}

// wrapActions puts wrap around the action of cmd and of every command below it.
func wrapActions(cmd *cobra.Command, wrap func(cmd *cobra.Command, action func() error) error) {
	if action := cmd.RunE; action != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			return wrap(cmd, func() error { return action(cmd, args) })
		}
	}
	for _, child := range cmd.Commands() {
		wrapActions(child, wrap)
	}
}
