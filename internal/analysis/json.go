package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

// writeFields writes a member for each field. Missing values are 0, or null if optional. Only vertices need names.
func writeFields(e results.Encoder, fields []results.Field, values updater.Values, names *graph.Names) {
	for i, field := range fields {
		value := 0.0
		if i < len(values) {
			value = values[i]
		} else if field.Optional {
			value = math.NaN()
		}
		if field.Type == results.Vertex && (names == nil || value < 0 || value >= float64(names.Len())) {
			value = math.NaN()
		}
		e.Key(field.Name).Value(field.Type, value, names.Name)
	}
}

// byAnalysis gives each analysis one key: its updater's object, or for a rooted one a list
// with the object of each source. A default source that is not yet chosen has none.
func byAnalysis(e results.Encoder, specs []updater.Spec, write func(a *Analysis, spec int)) {
	for _, a := range All {
		first := slices.IndexFunc(specs, func(spec updater.Spec) bool { return spec.Analysis == a.Name })
		if first < 0 {
			continue
		}
		if !a.Rooted {
			e.Key(a.Name).Object(func() { write(a, first) })
			continue
		}
		e.Key(a.Name).List(func() {
			for i, spec := range specs {
				if spec.Analysis == a.Name && spec.Source != "" {
					e.Object(func() { write(a, i) })
				}
			}
		})
	}
}

func writeSource(e results.Encoder, spec *updater.Spec) {
	if spec.Source != "" {
		e.Key(sourceColumn.Name).Text(spec.Source)
	}
}

// Entries returns the updaters' part of a line of the timeline. There is an entry for each spec.
func Entries(specs []updater.Spec, entries []updater.Entry) results.Members {
	return results.Encode(func(e results.Encoder) { writeEntries(e, specs, entries) })
}

func writeEntries(e results.Encoder, specs []updater.Spec, entries []updater.Entry) {
	byAnalysis(e, specs, func(a *Analysis, i int) {
		method := cmp.Or(entries[i].Method, specs[i].Method, a.usualMethod())
		strategy := shared.Update
		if method == results.Restart {
			strategy = shared.Recompute
		}
		e.Key("seconds").Value(results.Number, entries[i].Seconds, nil)
		e.Key("method").Text(method)
		e.Key("strategy").Text(strategy.String())
		writeSource(e, &specs[i])
		writeFields(e, a.Totals, entries[i].Totals, nil)
	})
}

// Changes returns the updaters' part of an event. An analysis whose changes are not known has no key.
func Changes(specs []updater.Spec, entries []updater.Entry) results.Members {
	return results.Encode(func(e results.Encoder) {
		for i, entry := range entries {
			lists := Lookup(specs[i].Analysis).Changes
			if len(entry.Changes) == 0 || len(entry.Changes) != len(lists) {
				continue
			}
			e.Key(specs[i].Analysis).Object(func() {
				for j, list := range lists {
					e.Key(list.Key).Object(func() { writeChange(e, list.Fields, entry.Changes[j]) })
				}
			})
		}
	})
}

func writeChange(e results.Encoder, fields []string, change updater.Change) {
	e.Key("count").Value(results.Integer, float64(change.Count), nil)
	e.Key("first").List(func() {
		for row := range slices.Chunk(change.Names, len(fields)) {
			e.Object(func() {
				for i, name := range row {
					e.Key(fields[i]).Text(name)
				}
			})
		}
	})
}

// Facts returns the updaters' part of the answer about a vertex. There are values for each spec.
func Facts(specs []updater.Spec, facts []updater.Values, names *graph.Names) results.Members {
	return results.Encode(func(e results.Encoder) {
		byAnalysis(e, specs, func(a *Analysis, i int) {
			writeSource(e, &specs[i])
			writeFields(e, a.Facts, facts[i], names)
		})
	})
}

// Summarise returns the updaters' part of summary.json and of the readable summary.
// There is an entry for each spec, and its Totals added up over all versions.
func Summarise(specs []updater.Spec, entries []updater.Entry, sums []updater.Values, version uint64) (members results.Members, lines []results.Line) {
	members = results.Encode(func(e results.Encoder) {
		writeEntries(e, specs, entries)
		for _, a := range All {
			reports := a.reports(specs, entries, sums)
			if len(reports) > 0 && a.Lines != nil {
				lines = append(lines, a.Lines(reports)...)
			}
			if len(reports) > 0 && a.Overall != nil && version > 0 {
				e.Key(a.Overall.Key).Object(func() { writeFields(e, a.Overall.Fields, a.Overall.Values(reports[0].Sums), nil) })
			}
		}
	})
	return members, lines
}

func (a *Analysis) reports(specs []updater.Spec, entries []updater.Entry, sums []updater.Values) (reports []Report) {
	for i, spec := range specs {
		if spec.Analysis == a.Name && (!a.Rooted || spec.Source != "") {
			report := Report{spec.Source, make(updater.Values, len(a.Totals)), make(updater.Values, len(a.Totals))}
			copy(report.Totals, entries[i].Totals)
			copy(report.Sums, sums[i])
			reports = append(reports, report)
		}
	}
	return reports
}
