package service

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
)

const (
	// mostListeners bounds the open streams of events.
	mostListeners = 256
	// heartbeat keeps proxies from closing a quiet stream, and finds out a client that has gone.
	heartbeat = 15 * time.Second
)

// reset is the event that stands for those which are no longer held.
type reset struct {
	Version uint64 `json:"version"`
	Cause   string `json:"error"`
}

// events sends server-sent events. Each client reads from the application's bounded history at its own pace.
func (s *Service) events(r request) error {
	after, last := s.app.Version(), r.Header.Get("Last-Event-ID")
	if last != "" {
		var err error
		if after, err = strconv.ParseUint(last, 10, 64); err != nil {
			return refuse(http.StatusBadRequest, "Last-Event-ID must be a version")
		}
	}
	defer s.listeners.Add(-1)
	if s.listeners.Add(1) > mostListeners {
		return refuse(http.StatusTooManyRequests, "%d clients are following the events already", mostListeners)
	}
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	defer context.AfterFunc(s.closing, cancel)()
	control := http.NewResponseController(r.w)
	_ = control.SetReadDeadline(time.Time{}) // or the server would end the request when its time to arrive is up
	r.w.Header().Set("Content-Type", "text/event-stream")
	r.w.Header().Set("X-Accel-Buffering", "no")
	// A stream may outlive its token, so each piece is admitted anew.
	for text := []byte(": events follow\n\n"); text != nil && s.access.Load().admits(r.Request); text, after = s.nextEvents(ctx, after) {
		_ = control.SetWriteDeadline(time.Now().Add(writeTimeout))
		if _, err := r.w.Write(text); err != nil || control.Flush() != nil || r.Method == http.MethodHead {
			break
		}
	}
	return nil
}

// nextEvents returns the text of the events after a version and the last version in it, or no text if the stream ends.
func (s *Service) nextEvents(ctx context.Context, after uint64) (text []byte, last uint64) {
	patient, cancel := context.WithTimeout(ctx, heartbeat)
	defer cancel()
	events, ok, err := s.app.Events(patient, after)
	switch {
	case errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil:
		return []byte(":\n\n"), after
	case err != nil:
		return nil, after
	case !ok:
		last = s.app.Version()
		cause := fmt.Sprintf("the events after version %d are not held", after)
		return eventText("reset", last, reset{last, cause}), last
	}
	for _, event := range events {
		last = event.Line.Version
		next := eventText("version", last, &event)
		if next == nil {
			return nil, after
		}
		text = append(text, next...)
	}
	return text, last
}

// eventText frames any value that results.Marshal takes. It returns nil for one that it does not.
func eventText(name string, version uint64, value any) []byte {
	data, err := results.Marshal(value) // which has no line breaks, whatever the names
	if err != nil {
		return nil
	}
	return fmt.Appendf(nil, "event: %s\nid: %d\ndata: %s\n\n", name, version, data)
}
