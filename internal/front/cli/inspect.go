package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/front/terminal"
	"github.com/tidegraph/tidegraph/internal/results"
)

func newInspectCommand() *cobra.Command {
	var input inputFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "inspect FILE",
		Short:   "Say how a graph file is understood, and what memory its analysis needs",
		Example: "  coordinator inspect graph.gml\n  coordinator inspect trips.csv --columns source=from,target=to,weight=km",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			began := time.Now()
			loaded, err := input.load(args[0])
			if err != nil {
				return err
			}
			for _, warning := range loaded.Warnings {
				cmd.PrintErrln("notice:", terminal.Safe(warning))
			}
			report := app.Inspect(args[0], loaded, input.Strength, time.Since(began))
			if !asJSON {
				return terminal.WriteInspection(cmd.OutOrStdout(), report)
			}
			return results.WriteJSON(cmd.OutOrStdout(), report)
		},
	}
	input.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the report as JSON")
	return cmd
}
