package analysis

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

var (
	none = math.NaN()
	null = json.RawMessage("null")
)

func idOf(v graph.Vertex) float64 {
	if v == graph.NoVertex {
		return none
	}
	return float64(v)
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func encode[T string | float64](value T) json.RawMessage {
	text, err := json.Marshal(value)
	if err != nil { // a number that is not finite
		return null
	}
	return text
}

// describe appends a member for each field. Missing values are 0, or null if optional. Only vertices need names.
func describe(members results.Members, fields []results.Field, values updater.Values, names *graph.Names) results.Members {
	members = slices.Grow(members, len(fields))
	for i, field := range fields {
		value, text := 0.0, null
		if i < len(values) {
			value = values[i]
		} else if field.Optional {
			value = none
		}
		switch {
		case math.IsNaN(value):
		case field.Type == results.Number:
			text = encode(value)
		case field.Type == results.Integer:
			text = strconv.AppendInt(nil, int64(value), 10)
		case field.Type == results.Boolean:
			text = strconv.AppendBool(nil, value != 0)
		case value >= 0 && int(value) < names.Len():
			text = encode(names.Name(graph.Vertex(value)))
		}
		members = append(members, results.Member{Key: field.Name, Value: text})
	}
	return members
}

// byAnalysis gives each analysis one key: its updater's object, or for a rooted one a list
// with the object of each source. A default source that is not yet chosen has none.
func byAnalysis(specs []updater.Spec, object func(a *Analysis, spec int, source results.Members) results.Members) (members results.Members) {
	for _, a := range All {
		var objects [][]byte
		asked := false
		for i, spec := range specs {
			var source results.Members
			if spec.Analysis != a.Name {
				continue
			}
			if asked = true; a.Rooted {
				source = results.Members{{Key: "source", Value: encode(spec.Source)}}
			}
			if !a.Rooted || spec.Source != "" {
				objects = append(objects, object(a, i, source).AppendTo([]byte("{}")))
			}
		}
		if value := bytes.Join(objects, []byte(",")); asked && a.Rooted {
			members = append(members, results.Member{Key: a.Name, Value: append(append([]byte("["), value...), ']')})
		} else if asked {
			members = append(members, results.Member{Key: a.Name, Value: value})
		}
	}
	return members
}

// Entries returns the updaters' part of a line of the timeline. There is an entry for each spec.
func Entries(specs []updater.Spec, entries []updater.Entry) results.Members {
	return byAnalysis(specs, func(a *Analysis, i int, source results.Members) results.Members {
		method, strategy := cmp.Or(entries[i].Method, specs[i].Method, a.Methods[0]), shared.Update
		if method == results.Restart {
			strategy = shared.Recompute
		}
		effort := results.Members{{Key: "seconds", Value: encode(entries[i].Seconds)}, {Key: "method", Value: encode(method)}, {Key: "strategy", Value: encode(strategy.String())}}
		return describe(append(effort, source...), a.Totals, entries[i].Totals, nil)
	})
}

// Changes returns the updaters' part of an event. An analysis whose changes are not known has no key.
func Changes(specs []updater.Spec, entries []updater.Entry) (members results.Members) {
	for i, spec := range specs {
		var lists results.Members
		described := Lookup(spec.Analysis).Changes
		for j, change := range entries[i].Changes[:min(len(entries[i].Changes), len(described))] {
			var rows [][]byte
			for names := range slices.Chunk(change.Names, len(described[j].Fields)) {
				var row results.Members
				for k, name := range names {
					row = append(row, results.Member{Key: described[j].Fields[k], Value: encode(name)})
				}
				rows = append(rows, row.AppendTo([]byte("{}")))
			}
			lists = append(lists, results.Member{Key: described[j].Key, Value: fmt.Appendf(nil, `{"count":%d,"first":[%s]}`, change.Count, bytes.Join(rows, []byte(",")))})
		}
		if lists != nil {
			members = append(members, results.Member{Key: spec.Analysis, Value: lists.AppendTo([]byte("{}"))})
		}
	}
	return members
}

// Facts returns the updaters' part of the answer about a vertex. There are values for each spec.
func Facts(specs []updater.Spec, facts []updater.Values, names *graph.Names) results.Members {
	return byAnalysis(specs, func(a *Analysis, i int, source results.Members) results.Members {
		return describe(source, a.Facts, facts[i], names)
	})
}

// Summarise returns the updaters' part of summary.json and of the readable summary.
// There is an entry for each spec, and its Totals added up over all versions.
func Summarise(specs []updater.Spec, entries []updater.Entry, sums []updater.Values, version uint64) (members results.Members, lines []results.Line) {
	members = Entries(specs, entries)
	for _, a := range All {
		var reports []Report
		for i, spec := range specs {
			if spec.Analysis == a.Name && (!a.Rooted || spec.Source != "") {
				report := Report{spec.Source, make(updater.Values, len(a.Totals)), make(updater.Values, len(a.Totals))}
				copy(report.Totals, entries[i].Totals)
				copy(report.Sums, sums[i])
				reports = append(reports, report)
			}
		}
		if len(reports) == 0 {
			continue
		}
		if lines = append(lines, a.Lines(reports)...); a.Overall != nil && version > 0 {
			overall := describe(nil, a.Overall.Fields, a.Overall.Values(reports[0].Sums), nil)
			members = append(members, results.Member{Key: a.Overall.Key, Value: overall.AppendTo([]byte("{}"))})
		}
	}
	return members, lines
}
