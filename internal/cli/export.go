package cli

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
)

const (
	parquetExport = "parquet"
	graphMLExport = "graphml"
)

// export writes what --export asks for. The table is nil without closeness.
func (r *run) export(ctx context.Context, dir results.Dir, snapshot *coordinator.Snapshot, table *results.ClosenessTable) error {
	exports := r.flags.output.exports
	if len(exports) == 0 {
		return nil
	}
	var sheets []results.Sheet
	if table != nil {
		sheets = append(sheets, results.Sheet{File: results.ClosenessColumns, Tables: []results.Table{table.Table()}})
	}
	for _, file := range snapshot.Files() {
		sheet := results.Sheet{File: file}
		if err := snapshot.EachTable(ctx, file, func(rows results.Table) { sheet.Tables = append(sheet.Tables, rows) }); err != nil {
			return err
		}
		sheets = append(sheets, sheet)
	}
	for i := 0; i < len(sheets) && slices.Contains(exports, parquetExport); i++ {
		name := strings.TrimSuffix(sheets[i].Name, ".csv") + ".parquet"
		if err := dir.Write(name, func(w io.Writer) error { return sheets[i].WriteParquet(w, snapshot.Names) }); err != nil {
			return err
		}
	}
	if !slices.Contains(exports, graphMLExport) {
		return nil
	}
	return dir.Write("graph.graphml", func(w io.Writer) error { return results.WriteGraphML(w, snapshot.Graph, snapshot.Names, sheets) })
}
