package cli

import (
	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/results"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the tables of every analysis, with the types of their columns, as JSON",
		Example: "  coordinator schema",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return results.WriteJSON(cmd.OutOrStdout(), analysis.NewSchema())
		},
	}
}
