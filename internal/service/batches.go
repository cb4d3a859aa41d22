package service

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"unicode/utf8"

	"github.com/tidegraph/tidegraph/graph/format"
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
	if err == nil && wait != "" {
		err = r.Session.Settle(r.Context())
	}
	if err == nil {
		r.json(http.StatusOK, accepted{version})
	}
	return err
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

// readBatch returns no batch and no error for a body without a change.
func readBatch(r request) (*format.Batch, error) {
	tooLong := refuse(http.StatusRequestEntityTooLarge, "a batch may have %d MiB; split this one", longestBody>>20)
	if r.ContentLength > longestBody {
		return nil, tooLong
	}
	body, err := io.ReadAll(http.MaxBytesReader(r.w, r.Body, longestBody))
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return nil, tooLong
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, refuse(http.StatusRequestTimeout, "the body did not arrive within %v", bodyTimeout)
	case err != nil:
		return nil, refuse(http.StatusBadRequest, "the body is cut short: %v", err)
	case !utf8.Valid(body): // which also keeps an archive from swelling past the limit
		return nil, refuse(http.StatusBadRequest, "the body must be uncompressed UTF-8 text")
	}
	reader := format.NewChangeReader(bytes.NewReader(body), "batch", r.Changes)
	batch, err := reader.Next()
	if err == nil {
		if _, err = reader.Next(); err == nil {
			return nil, refuse(http.StatusBadRequest, "the body goes on after a commit; post each batch by itself")
		}
	}
	if fault, ok := errors.AsType[*format.Error](err); ok {
		bad := refuse(http.StatusBadRequest, "line %d: %s", fault.Line, fault.Cause)
		bad.Line = fault.Line
		return nil, bad
	}
	return batch, nil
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
