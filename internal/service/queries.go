package service

import (
	"context"
	"net/http"
	"strconv"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
)

// stamp says which version an answer describes, and whether all of it is exact.
type stamp struct {
	Version uint64 `json:"version"`
	Exact   bool   `json:"exact"`
}

// answer sends what a query of one version returns.
func answer[T any](s *Service, r request, query func(*coordinator.View, *scores) (T, error)) error { // any, as for JSON
	var value T
	err := r.Session.View(func(view *coordinator.View) error {
		scores, err := s.scores.get(r.Context(), r.Backend, view)
		if err == nil {
			value, err = query(view, scores)
		}
		return err
	})
	if err == nil {
		r.json(http.StatusOK, value)
	}
	return err
}

func (s *Service) health(r request) error {
	if err := context.Cause(r.Session.Alive()); err != nil {
		return refuse(http.StatusServiceUnavailable, "the analysis has ended")
	}
	r.json(http.StatusOK, map[string]bool{"ready": true})
	return nil
}

type status struct {
	*results.Summary
	Phase    string           `json:"phase"`
	Paused   bool             `json:"paused"`
	Progress results.Progress `json:"progress"`
	Writable bool             `json:"writable"`
	Files    []string         `json:"files"`
}

func summarise(r request, view *coordinator.View, scores *scores) *results.Summary {
	var outline *results.Closeness
	if scores.outline != nil {
		outline = new(*scores.outline)
	}
	summary := r.Summary(view, outline)
	summary.Exact = scores.Exact
	return summary
}

func (s *Service) status(r request) error {
	return answer(s, r, func(view *coordinator.View, scores *scores) (status, error) {
		now := status{Summary: summarise(r, view, scores), Phase: "idle", Paused: r.Session.Status().Paused, Writable: r.Sequencer != nil, Files: r.files(view)}
		if now.Closeness != nil {
			now.Progress = now.Closeness.Progress
		}
		if now.Paused {
			now.Phase = "paused"
		} else if !now.Exact {
			now.Phase = "closeness"
		}
		return now, nil
	})
}

// count reads a positive parameter.
func (r request) count(name string, usual int) (int, error) {
	if !r.URL.Query().Has(name) {
		return usual, nil
	}
	n, err := strconv.Atoi(r.URL.Query().Get(name))
	if err != nil || n < 1 {
		return 0, refuse(http.StatusBadRequest, "%s must be a whole number above 0", name)
	}
	return n, nil
}

type ranking struct {
	stamp
	Top []results.Ranked `json:"top"`
}

func (s *Service) ranking(r request) error {
	top, err := r.count("top", 10)
	if err != nil {
		return err
	}
	if r.Table == nil {
		return refuse(http.StatusNotFound, "closeness is not among this coordinator's --analyses")
	}
	return answer(s, r, func(view *coordinator.View, scores *scores) (ranking, error) {
		return ranking{scores.stamp, scores.table.Top(min(top, view.Graph.NumVertices()))}, nil
	})
}

// vertexOf reads a parameter that names a vertex.
func (r request) vertexOf(view *coordinator.View, parameter string) (graph.Vertex, error) {
	name := r.URL.Query().Get(parameter)
	if name == "" {
		return 0, refuse(http.StatusBadRequest, "name a vertex with %s=", parameter)
	}
	v, ok := view.Names.Lookup(name)
	if !ok || !view.Graph.Has(v) {
		return 0, refuse(http.StatusNotFound, "version %d has no vertex %q", view.Version, name)
	}
	return v, nil
}

type vertex struct {
	stamp
	Vertex    string         `json:"vertex"`
	Degree    int            `json:"degree"`
	Closeness *results.Score `json:"closeness,omitempty"`
	results.Facts
}

func (s *Service) vertex(r request) error {
	return answer(s, r, func(view *coordinator.View, scores *scores) (found vertex, err error) {
		v, err := r.vertexOf(view, "id")
		if err != nil {
			return found, err
		}
		heads, _ := view.Graph.Out(v)
		found = vertex{stamp: scores.stamp, Vertex: view.Names.Name(v), Degree: len(heads)}
		if scores.table != nil {
			found.Closeness = new(scores.table.Score(v))
		}
		found.Facts, err = view.Describe(r.Context(), v)
		return found, err
	})
}
