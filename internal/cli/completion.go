package cli

import "github.com/spf13/cobra"

// choices lists the values that a shell offers for each flag.
var choices = map[string][]string{
	"analyses":  knownAnalyses,
	"direction": {"out", "in"},
	"export":    {parquetExport, graphMLExport},
	"format":    {"edgelist", "metis", "mtx", "dimacs", "pajek", "gml", "graphml", "gexf", "parquet"},
	"formula":   {"wf", "reachable", "raw"},
	"groups":    {"auto"},
	"launcher":  {localLauncher, sshLauncher, mpiLauncher},
	"method":    knownMethods,
	"schedule":  {"pairwise", "ring", "serial"},
	"strategy":  {"auto", "update", "recompute"},
}

func completeValues(cmd *cobra.Command) {
	for flag, values := range choices {
		// The only error is that this command lacks the flag.
		_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
	for _, child := range cmd.Commands() {
		completeValues(child)
	}
}
