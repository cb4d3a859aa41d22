package analysis

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tidegraph/tidegraph/internal/results"
	"github.com/tidegraph/tidegraph/internal/updater"
	"github.com/tidegraph/tidegraph/shared"
)

// Request says which analyses to run and how, as the user typed it.
type Request struct {
	Analyses, Sources, Methods []string
	Strategy                   shared.Strategy
	// Options are by flag. One that is absent has its default.
	Options map[string]int
}

// Selection is a Request that has been checked.
type Selection struct {
	// Names are in the order asked for, and Analyses in that of All.
	Names    []string
	Analyses []*Analysis
	Specs    []updater.Spec
	// Sources has each once, and none unless an analysis is rooted.
	Sources []string
	// Methods has those that are forced, by analysis.
	Methods map[string]string
	// Negative says that every analysis accepts weights below zero.
	Negative bool
}

// Select checks a request. Its errors name the flag at fault.
func Select(r Request) (*Selection, error) {
	s := &Selection{Negative: true}
	var err error
	if s.Names, err = chooseAnalyses(r.Analyses); err != nil {
		return nil, err
	}
	if s.Methods, err = chooseMethods(r.Methods, r.Strategy); err != nil {
		return nil, err
	}
	if slices.Contains(r.Sources, "") {
		return nil, errors.New("--source is empty: name a vertex")
	}
	for _, a := range All {
		options, err := a.options(r.Options)
		if err != nil {
			return nil, err
		}
		if slices.Contains(s.Names, a.Name) {
			s.add(a, updater.Spec{Analysis: a.Name, Strategy: r.Strategy, Options: options}, r.Sources)
		}
	}
	return s, nil
}

func (s *Selection) add(a *Analysis, spec updater.Spec, sources []string) {
	s.Analyses, s.Negative = append(s.Analyses, a), s.Negative && a.Negative
	if spec.Method = s.Methods[a.Name]; spec.Method != "" {
		spec.Strategy = shared.Update
	}
	switch {
	case a.Build == nil:
	case a.Rooted && len(sources) > 0:
		s.Sources = distinct(sources)
		for _, spec.Source = range s.Sources {
			s.Specs = append(s.Specs, spec)
		}
	default:
		s.Specs = append(s.Specs, spec)
	}
}

func distinct(names []string) (once []string) {
	for _, name := range names {
		if !slices.Contains(once, name) {
			once = append(once, name)
		}
	}
	return once
}

func (a *Analysis) options(given map[string]int) (map[string]int, error) {
	options := map[string]int{}
	for _, o := range a.Options {
		value, ok := given[o.Flag]
		switch {
		case !ok:
			continue
		case o.Most > 0 && (value < o.Least || value > o.Most):
			return nil, fmt.Errorf("--%s must be from %d to %d, not %d", o.Flag, o.Least, o.Most, value)
		case value < o.Least:
			return nil, fmt.Errorf("--%s must be %d or more, not %d", o.Flag, o.Least, value)
		}
		options[o.Flag] = value
	}
	return options, nil
}

func chooseAnalyses(asked []string) (chosen []string, _ error) {
	known := strings.Join(Names(), ", ")
	for _, name := range asked {
		if name = strings.TrimSpace(name); Lookup(name) == nil {
			return nil, fmt.Errorf("--analyses: %q is not available: choose from %s", name, known)
		}
		chosen = append(chosen, name)
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("--analyses is empty: choose from %s", known)
	}
	return distinct(chosen), nil
}

func chooseMethods(asked []string, strategy shared.Strategy) (map[string]string, error) {
	methods := map[string]string{}
	for _, choice := range asked {
		choice = strings.TrimSpace(choice)
		name, method, _ := strings.Cut(choice, "=")
		switch {
		case !slices.Contains(Methods(), choice):
			return nil, fmt.Errorf("--method: %q is not available: choose from %s", choice, strings.Join(Methods(), ", "))
		case method == ssspOpenCL && errNoOpenCL != nil:
			return nil, errNoOpenCL
		case methods[name] != "" && methods[name] != method:
			return nil, fmt.Errorf("--method names both %s and %s for %s: choose one", methods[name], method, name)
		case strategy == shared.Recompute:
			return nil, errors.New("--method never starts over, and --strategy recompute always does: leave out one of them")
		}
		methods[name] = method
	}
	return methods, nil
}

// Has reports whether an analysis is selected.
func (s *Selection) Has(a *Analysis) bool { return slices.Contains(s.Analyses, a) }

// Files lists the CSV files of the analyses.
func (s *Selection) Files() (files []results.File) {
	for _, a := range s.Analyses {
		files = append(files, a.Files...)
	}
	return files
}

// Writers returns the numbers of the specs whose updaters have rows for a file.
func (s *Selection) Writers(file string) (specs []int) {
	for i, spec := range s.Specs {
		if slices.ContainsFunc(Lookup(spec.Analysis).Files, func(f results.File) bool { return f.Name == file }) {
			specs = append(specs, i)
		}
	}
	return specs
}

// Captions lists the fields that the status page shows.
func (s *Selection) Captions() []results.Caption {
	captions := []results.Caption{}
	for _, a := range s.Analyses {
		for i, fields := range [][]results.Field{a.Totals, a.Facts} {
			for _, f := range fields {
				if f.Label != "" {
					captions = append(captions, results.Caption{Analysis: a.Name, Field: f.Name, Label: f.Label, Of: []string{"version", "vertex"}[i]})
				}
			}
		}
	}
	return captions
}
