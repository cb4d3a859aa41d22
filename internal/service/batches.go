package service

import (
	"context"
	"errors"
	"net/http"
)

type accepted struct {
	Version uint64 `json:"version"`
}

func (s *Service) postBatch(r request) error {
	wait, key := r.URL.Query().Get("wait"), r.Header.Get("Idempotency-Key")
	switch {
	case r.Sequencer == nil:
		return refuse(http.StatusConflict, "`coordinator run` takes batches only from --updates; use `coordinator serve`")
	case wait != "" && wait != "exact":
		return refuse(http.StatusBadRequest, "wait must be exact, or left out")
	case len(key) > longestKey:
		return refuse(http.StatusBadRequest, "the Idempotency-Key is longer than %d bytes", longestKey)
	}
	version, err := s.submit(r, key)
	if err != nil {
		return err
	}
	if wait != "" {
		if err := r.Session.Settle(r.Context()); err != nil {
			cut := refuse(http.StatusServiceUnavailable, "the batch is in version %d, but the wait for its results ended: %v", version, err)
			cut.Version = version
			return cut
		}
	}
	r.json(http.StatusOK, accepted{version})
	return nil
}

func (s *Service) submit(r request, key string) (uint64, error) {
	select {
	case s.waiting <- struct{}{}:
		defer func() { <-s.waiting }()
	default:
		r.w.Header().Set("Retry-After", "1")
		return 0, refuse(http.StatusTooManyRequests, "%d batches are waiting already; try again shortly", mostWaiting)
	}
	batch, err := readBatch(r)
	if batch == nil {
		return r.Session.Status().Version, err
	}
	// The batch keeps its place in the backlog even if its client leaves.
	version, err := r.Sequencer.Submit(context.WithoutCancel(r.Context()), batch, key, nil)
	switch {
	case errors.Is(err, errKeyReused):
		return 0, refuse(http.StatusUnprocessableEntity, "%v", err)
	case errors.Is(err, errNotDurable):
		return 0, refuse(http.StatusInsufficientStorage, "%v; free some space and send it again", err)
	}
	return version, err
}

func pause(paused bool) func(*Service, request) error {
	return func(_ *Service, r request) error {
		err := r.Session.Pause(r.Context(), paused)
		if err == nil && paused {
			err = r.Session.Checkpoint(r.Context())
		}
		if err == nil {
			r.json(http.StatusOK, map[string]bool{"paused": paused})
		}
		return err
	}
}
