package cli

import (
	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/machine"
)

// inputFlags are the flags of every command that reads a graph file.
type inputFlags struct {
	directed, undirected, unweighted bool
	columns                          string
}

func (f *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.directed, "directed", false, "read edges as arcs, whatever the file says")
	flags.BoolVar(&f.undirected, "undirected", false, "read arcs as edges, whatever the file says")
	flags.BoolVar(&f.unweighted, "unweighted", false, "give every edge length 1")
	flags.StringVar(&f.columns, "columns", "", "`LIST` of each column's role: source, target, weight, time or skip")
}

// load reads the graph. Every error exits with status 2.
func (f *inputFlags) load(path string, allowNegative bool) (*format.Result, error) {
	options := format.Options{
		Unweighted:    f.unweighted,
		Columns:       f.columns,
		AllowNegative: allowNegative,
		MaxBytes:      machine.FreeMemory(),
	}
	switch {
	case f.directed && f.undirected:
		return nil, usageErrorf("--directed and --undirected contradict each other: give one")
	case f.directed:
		options.Direction = format.Directed
	case f.undirected:
		options.Direction = format.Undirected
	}
	result, err := format.ReadFile(path, options)
	if err != nil {
		return nil, usageError{err}
	}
	return result, nil
}
