package service

import (
	"fmt"
	"math"
	"net/http"
	"path"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/internal/analysis"
)

var contentTypes = map[string]string{".csv": "text/csv; charset=utf-8", ".json": "application/json", ".jsonl": "application/x-ndjson"}

// answer sends any value that results.Marshal takes, unless there is an error.
func (r request) answer(value any, err error) error {
	if err != nil {
		return err
	}
	return r.json(http.StatusOK, value)
}

// count reads a positive parameter.
func (r request) count(name string, usual int) (int, error) {
	values := r.URL.Query()[name]
	if len(values) == 0 {
		return usual, nil
	}
	n, err := strconv.Atoi(values[0])
	if err != nil || n < 1 {
		return 0, refuse(http.StatusBadRequest, "%s must be a whole number above 0", name)
	}
	return n, nil
}

// vertex reads a parameter that names a vertex.
func (r request) vertex(parameter string) (string, error) {
	if name := r.URL.Query().Get(parameter); name != "" {
		return name, nil
	}
	return "", refuse(http.StatusBadRequest, "name a vertex with %s=", parameter)
}

func (s *Service) health(r request) error {
	if s.app.Fault() != nil {
		return refuse(http.StatusServiceUnavailable, "the analysis has ended")
	}
	return r.answer(map[string]bool{"ready": true}, nil)
}

func (s *Service) status(r request) error { return r.answer(s.app.Status(r.Context())) }

func (s *Service) schema(r request) error { return r.answer(analysis.NewSchema(), nil) }

func (s *Service) timeline(r request) error {
	n, err := r.count("last", math.MaxInt)
	if err != nil {
		return err
	}
	return r.answer(s.app.Timeline(n), nil)
}

func (s *Service) ranking(r request) error {
	top, err := r.count("top", 10)
	if err != nil {
		return err
	}
	return r.answer(s.app.Ranking(r.Context(), top))
}

func (s *Service) vertex(r request) error {
	name, err := r.vertex("id")
	if err != nil {
		return err
	}
	return r.answer(s.app.Vertex(r.Context(), name))
}

func (s *Service) rows(of *analysis.Analysis, route *analysis.Route) handler {
	return func(r request) error {
		parameters, err := route.Accept(r.URL.Query())
		if err != nil {
			return refuse(http.StatusBadRequest, "%v", err)
		}
		return r.answer(s.app.Rows(r.Context(), of, route, parameters))
	}
}

func (s *Service) distance(r request) error {
	from, err := r.vertex("from")
	if err != nil {
		return err
	}
	to, err := r.vertex("to")
	if err != nil {
		return err
	}
	return r.answer(s.app.Distance(from, to))
}

func (s *Service) drawing(r request) error {
	return r.answer(s.app.Drawing(r.Context(), r.URL.Query().Get("around")))
}

func (s *Service) file(r request) error {
	name := strings.TrimPrefix(r.URL.Path, "/api/results/")
	body, stamp, err := s.app.File(r.Context(), name, r.URL.Query().Get("raw_names") == "true")
	if err != nil {
		return err
	}
	header := r.w.Header()
	header.Set("Tidegraph-Version", strconv.FormatUint(stamp.Version, 10))
	header.Set("Tidegraph-Exact", strconv.FormatBool(stamp.Exact))
	if stamp.ClosenessVersion != nil {
		header.Set("Tidegraph-Closeness-Version", strconv.FormatUint(*stamp.ClosenessVersion, 10))
	}
	header.Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", name))
	r.send(http.StatusOK, contentTypes[path.Ext(name)], body)
	return nil
}
