package service

import (
	"context"
	"errors"
	"net/http"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app/commit"
)

type accepted struct {
	Version uint64 `json:"version"`
}

func (s *Service) postBatch(r request) error {
	wait, key := r.URL.Query().Get("wait"), r.Header.Get("Idempotency-Key")
	options, writable := s.app.ChangeOptions()
	switch {
	case !writable:
		return refuse(http.StatusConflict, "`coordinator run` takes batches only from --updates; use `coordinator serve`")
	case wait != "" && wait != "exact":
		return refuse(http.StatusBadRequest, "wait must be exact, or left out")
	case len(key) > longestKey:
		return refuse(http.StatusBadRequest, "the Idempotency-Key is longer than %d bytes", longestKey)
	}
	version, err := s.submit(r, options, key)
	if err != nil {
		return err
	}
	if wait != "" {
		if err := s.app.Settle(r.Context(), version); err != nil {
			cut := refuse(http.StatusServiceUnavailable, "the batch is in version %d, but the wait for its results ended: %v", version, err)
			cut.Version = version
			return cut
		}
	}
	return r.json(http.StatusOK, accepted{version})
}

func (s *Service) submit(r request, options format.ChangeOptions, key string) (uint64, error) {
	select {
	case s.waiting <- struct{}{}:
		defer func() { <-s.waiting }()
	default:
		r.w.Header().Set("Retry-After", "1")
		return 0, refuse(http.StatusTooManyRequests, "%d batches are waiting already; try again shortly", mostWaiting)
	}
	batch, err := readBatch(r, options)
	if batch == nil {
		return s.app.Version(), err
	}
	// The batch keeps its place in the backlog even if its client leaves.
	version, err := s.app.Submit(context.WithoutCancel(r.Context()), batch, key)
	switch {
	case errors.Is(err, commit.ErrKeyReused):
		return 0, refuse(http.StatusUnprocessableEntity, "%v", err)
	case errors.Is(err, commit.ErrTooManyKeys):
		r.w.Header().Set("Retry-After", "1")
		return 0, refuse(http.StatusTooManyRequests, "%v", err)
	case errors.Is(err, commit.ErrNotDurable):
		return 0, refuse(http.StatusInsufficientStorage, "%v; free some space and send it again", err)
	}
	return version, err
}

func (s *Service) pause(paused bool) handler {
	return func(r request) error {
		return r.answer(map[string]bool{"paused": paused}, s.app.Pause(r.Context(), paused))
	}
}
