package service

import (
	"encoding/json"
	"io"
	"net/http"
	"sync"

	"github.com/tidegraph/tidegraph/internal/results"
)

// rememberedVersions bounds the timeline that the service holds. --out has all of it.
const rememberedVersions = 1000

type history struct {
	mu    sync.Mutex
	lines []results.Version
}

func (h *history) add(line results.Version) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.lines = append(h.lines[max(len(h.lines)+1-rememberedVersions, 0):], line)
}

func (h *history) last(n int) []results.Version {
	h.mu.Lock()
	defer h.mu.Unlock()
	return append([]results.Version{}, h.lines[max(len(h.lines)-n, 0):]...)
}

func (h *history) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	for _, line := range h.last(rememberedVersions) {
		if err := encoder.Encode(line); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) timeline(r request) error {
	n, err := r.count("last", rememberedVersions)
	if err == nil {
		r.json(http.StatusOK, s.history.last(n))
	}
	return err
}
