package analysis

import (
	"errors"
	"fmt"
	"maps"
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
	// Options are the analyses' own flags. One that is absent takes its values from Stored, or else its default.
	Options, Stored updater.Options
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
	// Options has the values of all analyses' flags, and Stored those that a state directory should keep.
	Options, Stored updater.Options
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
	if err := s.chooseOptions(r.Options, r.Stored); err != nil {
		return nil, err
	}
	for _, a := range All {
		if !slices.Contains(s.Names, a.Name) {
			continue
		}
		if a.Check != nil {
			if err := a.Check(s.Options); err != nil {
				return nil, err
			}
		}
		s.add(a, r.Strategy, r.Sources)
	}
	return s, nil
}

func (s *Selection) add(a *Analysis, strategy shared.Strategy, sources []string) {
	s.Analyses = append(s.Analyses, a)
	s.Negative = s.Negative && a.Negative
	spec := updater.Spec{Analysis: a.Name, Strategy: strategy, Method: s.Methods[a.Name], Options: updater.Options{}}
	if spec.Method != "" {
		spec.Strategy = shared.Update
	}
	for _, flag := range a.Flags {
		spec.Options[flag.Name] = s.Options[flag.Name]
		if flag.Vertices {
			spec.Vertices = append(spec.Vertices, s.Options[flag.Name]...)
		}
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

// chooseOptions also checks the flags of analyses that are off, and keeps their stored values for a later start.
func (s *Selection) chooseOptions(given, stored updater.Options) error {
	s.Options = updater.Options{}
	s.Stored = maps.Clone(stored)
	for _, flag := range Flags() {
		typed := given[flag.Name]
		values, err := flag.accept(typed)
		if err != nil {
			return fmt.Errorf("--%s %w", flag.Name, err)
		}
		if kept, ok := stored[flag.Name]; ok && len(typed) == 0 {
			values = kept
		}
		s.Options[flag.Name] = values
		if flag.Stored && len(typed) > 0 {
			if s.Stored == nil {
				s.Stored = updater.Options{}
			}
			s.Stored[flag.Name] = values
		}
	}
	for name := range given {
		if _, known := s.Options[name]; !known {
			return fmt.Errorf("no analysis has the flag --%s", name)
		}
	}
	return nil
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

// File returns the CSV file of a name. Its error is a *results.Unanswerable.
func (s *Selection) File(name string) (results.File, error) {
	for _, file := range s.Files() {
		if file.Name == name {
			return file, nil
		}
	}
	return results.File{}, results.Absentf("there is no such file; choose from %s", strings.Join(results.FileNames(s.Files()), ", "))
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
