package app

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

const parquetExport, graphMLExport = "parquet", "graphml"

// HTMLExport writes the report.
const HTMLExport = "html"

// Exports lists what Output.Exports may have.
var Exports = []string{parquetExport, graphMLExport, HTMLExport}

func (o *Output) has(export string) bool { return slices.Contains(o.Exports, export) }

// sheet gathers the rows of a CSV file. Only that of closeness needs scores.
func (a *App) sheet(ctx context.Context, view *coordinator.View, scores *scores, file results.File) (*results.Sheet, error) {
	if file.Name == results.ClosenessColumns.Name {
		return scores.board.Table.Sheet(), nil
	}
	names := *view.Names // whose Name outlasts the view, since names are only ever appended
	sheet := &results.Sheet{File: file, VertexName: names.Name}
	for _, i := range a.config.Selection.Writers(file.Name) {
		table, err := view.Table(ctx, i, file)
		if err != nil {
			return nil, err
		}
		if table != nil {
			sheet.Tables = append(sheet.Tables, table)
		}
	}
	return sheet, nil
}

// writeFiles writes the CSV files and their exports.
func (a *App) writeFiles(ctx context.Context, view *coordinator.View, scores *scores) error {
	output, escaped := &a.config.Output, 0
	var sheets []results.Sheet
	for _, file := range a.config.Selection.Files() {
		sheet, err := a.sheet(ctx, view, scores, file)
		if err == nil {
			err = output.Dir.Write(file.Name, func(w io.Writer) error {
				cells, err := sheet.WriteCSV(w, output.RawNames)
				escaped += cells
				return err
			})
		}
		if err == nil && output.has(parquetExport) {
			err = output.Dir.Write(strings.TrimSuffix(file.Name, ".csv")+".parquet", sheet.WriteParquet)
		}
		if err != nil {
			return err
		}
		if output.has(graphMLExport) {
			sheets = append(sheets, *sheet)
		}
	}
	if escaped > 0 {
		a.config.noticef("%s that a spreadsheet would run as a formula got a leading apostrophe; --raw-names turns that off",
			english.Plural(min(escaped, results.CountFormulas(view.Graph, view.Names)), "name", ""))
	}
	if sheets == nil {
		return nil
	}
	return output.Dir.Write("graph.graphml", func(w io.Writer) error { return results.WriteGraphML(w, view.Graph, view.Names, sheets) })
}
