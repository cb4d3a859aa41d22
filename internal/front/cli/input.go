package cli

import (
	"os"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/base/machine"
)

// inputFlags are the flags of every command that reads a graph file.
type inputFlags struct {
	format.Options
	directed, undirected bool
	dateOrder            string
}

func (f *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.directed, "directed", false, "read edges as arcs, whatever the file says")
	flags.BoolVar(&f.undirected, "undirected", false, "read arcs as edges, whatever the file says")
	flags.BoolVar(&f.Unweighted, "unweighted", false, "give every edge length 1")
	flags.BoolVar(&f.Strength, "strength", false, "weights are strengths, so an edge's length is 1 / weight")
	flags.BoolVar(&f.Bipartite, "bipartite", false, "sources and targets are two sets of names, and become source:NAME and target:NAME")
	flags.StringVar(&f.Vertices, "vertices", "", "keep the vertices of the table in `FILE`, even those without edges")
	flags.StringVar(&f.Columns, "columns", "", "`LIST` of each column's role: source, target, weight, time, until or skip; or roles by heading, as in source=from,weight=km")
	flags.StringVar(&f.dateOrder, "date-order", "", "whether 01/03/2024 has the day or the month first: `dmy|mdy` (default: as other dates of the column show)")
	flags.StringVar(&f.Format, "format", "", "`NAME` of the file's format: "+english.WordSeries(format.Formats(), "or")+" (default: by content)")
	flags.StringVar(&f.Encoding, "encoding", "", "`NAME` of the text's encoding, such as shift_jis (default: Unicode, else Windows-1252)")
}

func (f *inputFlags) options() (format.Options, error) {
	options := f.Options
	var known bool
	options.DateOrder, known = map[string]format.DateOrder{"": format.AsTheColumnShows, "dmy": format.DayFirst, "mdy": format.MonthFirst}[f.dateOrder]
	switch {
	case !known:
		return options, usageErrorf("--date-order must be dmy or mdy, not %q", f.dateOrder)
	case f.directed && f.undirected:
		return options, usageErrorf("--directed and --undirected contradict each other: give one")
	case f.Strength && f.Unweighted:
		return options, usageErrorf("--strength and --unweighted contradict each other: give one")
	case f.directed:
		options.Direction = format.Directed
	case f.undirected:
		options.Direction = format.Undirected
	}
	return options, nil
}

// load reads a graph whose weights may be negative, for a command that analyses nothing.
func (f *inputFlags) load(path string) (*format.Result, error) {
	options, err := f.options()
	if options.AllowNegative = true; err != nil {
		return nil, err
	}
	return readGraph(path, options)
}

// readGraph gives only errors that exit with status 2.
func readGraph(path string, options format.Options) (*format.Result, error) {
	options.MaxBytes = machine.FreeMemory()
	read := format.ReadFile
	if path == app.StandardInput {
		read = func(_ string, options format.Options) (*format.Result, error) {
			return format.Read(os.Stdin, "standard input", options)
		}
	}
	withdraw := machine.PreferHugePages(loadingBytes(path))
	result, err := read(path, options)
	time.AfterFunc(startingUp, withdraw)
	if err != nil {
		return nil, app.Refusal{Err: err}
	}
	return result, nil
}

// loadingBytes guesses how much memory reading a file will touch.
func loadingBytes(path string) int64 {
	const bytesPerByte = 6 // for an edge list with numeric names
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return bytesPerByte * info.Size()
}
