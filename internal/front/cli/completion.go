package cli

import (
	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/app"
)

// choices lists the values that a shell offers for each flag.
func choices() map[string][]string {
	return map[string][]string{
		"analyses":   analysis.Names(),
		"date-order": {"dmy", "mdy"},
		"direction":  {"out", "in"},
		"export":     app.Exports,
		"format":     format.Formats(),
		"formula":    {"wf", "reachable", "raw"},
		"groups":     {"auto"},
		"launcher":   launchers,
		"method":     analysis.Methods(),
		"schedule":   {"pairwise", "ring", "serial"},
		"strategy":   {"auto", "update", "recompute"},
	}
}

func completeValues(cmd *cobra.Command) {
	for flag, values := range choices() {
		// The only error is that this command lacks the flag.
		_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
	for _, child := range cmd.Commands() {
		completeValues(child)
	}
}
