package service

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
)

var contentTypes = map[string]string{".csv": "text/csv; charset=utf-8", ".json": "application/json", ".jsonl": "application/x-ndjson"}

// files lists what can be downloaded.
func (b *Backend) files(view *coordinator.View) (names []string) {
	if b.Table != nil {
		names = append(names, results.ClosenessFile)
	}
	for _, file := range view.Files() {
		names = append(names, file.Name)
	}
	return append(names, results.SummaryFile, results.TimelineFile)
}

func (s *Service) file(r request) error {
	name, body, described := strings.TrimPrefix(r.URL.Path, "/api/results/"), new(bytes.Buffer), stamp{}
	err := r.Session.View(func(view *coordinator.View) (err error) {
		body.Reset()
		described.Version = view.Version
		described.Exact, err = s.writeFile(r, view, name, body)
		return err
	})
	if err != nil {
		return err
	}
	header := r.w.Header()
	header.Set("Tidegraph-Version", strconv.FormatUint(described.Version, 10))
	header.Set("Tidegraph-Exact", strconv.FormatBool(described.Exact))
	header.Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", name))
	r.send(http.StatusOK, contentTypes[path.Ext(name)], body.Bytes())
	return nil
}

// writeFile asks closeness only for the files that need it, since an estimate is costly.
func (s *Service) writeFile(r request, view *coordinator.View, name string, w io.Writer) (exact bool, err error) {
	if names := r.files(view); !slices.Contains(names, name) {
		return false, refuse(http.StatusNotFound, "there is no such file; choose from %s", strings.Join(names, ", "))
	}
	for _, file := range view.Files() {
		if file.Name == name {
			_, err = view.WriteFile(r.Context(), w, file, r.RawNames)
			return true, err
		}
	}
	scores, err := s.scores.get(r.Context(), r.Backend, view)
	if err != nil {
		return false, err
	}
	switch name {
	case results.ClosenessFile:
		_, err = scores.table.WriteCSV(w, r.RawNames)
	case results.SummaryFile:
		err = results.WriteSummary(w, summarise(r, view, scores))
	default:
		err = s.history.write(w)
	}
	return scores.Exact, err
}
