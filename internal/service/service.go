// Package service is the HTTP side of the coordinator: the API, the metrics and the status page.
// openapi.yaml describes its routes.
package service

import (
	"context"
	"crypto/tls"
	"embed"
	"encoding/json"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/coordinator"
	"github.com/tidegraph/tidegraph/internal/results"
)

// The limits that docs/api.md states.
const (
	longestBody = 16 << 20
	longestKey  = 255
	mostWaiting = 64

	headerTimeout = 5 * time.Second
	bodyTimeout   = 30 * time.Second
	writeTimeout  = 30 * time.Second // for each MiB
	idleTimeout   = time.Minute
)

//go:embed page openapi.yaml
var assets embed.FS

// Backend is the analysis that a service answers from.
type Backend struct {
	Session *coordinator.Session
	// Sequencer takes the posted batches. It is nil if they come from elsewhere.
	Sequencer *Sequencer
	Changes   format.ChangeOptions
	// Table names the scores of a snapshot that has closeness.
	Table func(*coordinator.Snapshot) *results.ClosenessTable
	// Summary gives summary.json. The outline is nil without closeness.
	Summary  func(*coordinator.View, *results.Closeness) *results.Summary
	RawNames bool
}

// Service answers with the phase of the start until it has a Backend.
type Service struct {
	access  Access
	server  *http.Server
	metrics *metrics
	history history

	phase   atomic.Pointer[string]
	backend atomic.Pointer[Backend]
	scores  scoreCache
	waiting chan struct{} // has an element for each batch under way
}

// New returns a service that does not listen yet.
func New(access Access) *Service {
	s := &Service{access: access, waiting: make(chan struct{}, mostWaiting)}
	s.metrics = newMetrics(s)
	s.SetPhase("starting")
	s.server = &http.Server{
		Handler: s, ReadHeaderTimeout: headerTimeout, ReadTimeout: bodyTimeout, WriteTimeout: writeTimeout, IdleTimeout: idleTimeout,
		MaxHeaderBytes: 64 << 10, ErrorLog: log.New(io.Discard, "", 0),
	}
	return s
}

// Serve answers on a listener in the background, over TLS if there is a certificate.
func (s *Service) Serve(listener net.Listener, certificate *tls.Certificate) {
	if certificate != nil {
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{*certificate}, MinVersion: tls.VersionTLS12})
	}
	go func() { _ = s.server.Serve(listener) }() // it returns when closed
}

// Close gives the requests under way a moment to finish.
func (s *Service) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if s.server.Shutdown(ctx) != nil {
		_ = s.server.Close()
	}
}

// SetPhase says what the start is busy with.
func (s *Service) SetPhase(phase string) { s.phase.Store(&phase) }

// Attach makes the service ready.
func (s *Service) Attach(backend *Backend) { s.backend.Store(backend) }

// Record takes a line of the timeline.
func (s *Service) Record(line results.Version) {
	s.history.add(line)
	s.metrics.versions.Observe(line.Seconds)
}

// request is a call of a route. Backend is nil only for routes that are early.
type request struct {
	*http.Request
	*Backend
	w http.ResponseWriter
}

type route struct {
	method, path string // a path that ends in a parameter matches all below it
	handle       func(*Service, request) error
	// public routes need no token, and early ones no backend.
	public, early bool
}

var routes = []route{
	{method: "GET", path: "/", handle: asset("page/index.html"), public: true, early: true},
	{method: "GET", path: "/page.css", handle: asset("page/page.css"), public: true, early: true},
	{method: "GET", path: "/page.js", handle: asset("page/page.js"), public: true, early: true},
	{method: "GET", path: "/charts.js", handle: asset("page/charts.js"), public: true, early: true},
	{method: "GET", path: "/openapi.yaml", handle: asset("openapi.yaml"), public: true, early: true},
	{method: "GET", path: "/healthz", handle: (*Service).health, public: true},
	{method: "GET", path: "/metrics", handle: (*Service).serveMetrics, early: true},
	{method: "GET", path: "/api/status", handle: (*Service).status},
	{method: "GET", path: "/api/timeline", handle: (*Service).timeline},
	{method: "GET", path: "/api/closeness", handle: (*Service).ranking},
	{method: "GET", path: "/api/vertex", handle: (*Service).vertex},
	{method: "GET", path: "/api/distance", handle: (*Service).distance},
	{method: "GET", path: "/api/results/{file}", handle: (*Service).file},
	{method: "POST", path: "/api/batches", handle: (*Service).postBatch},
	{method: "POST", path: "/api/pause", handle: pause(true)},
	{method: "POST", path: "/api/resume", handle: pause(false)},
}

func (r *route) matches(path string) bool {
	prefix, _, open := strings.Cut(r.path, "{")
	return path == r.path || open && strings.HasPrefix(path, prefix)
}

func asset(name string) func(*Service, request) error {
	return func(_ *Service, r request) error {
		http.ServeFileFS(r.w, r.Request, assets, name)
		return nil
	}
}

func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store")
	began, path, status := time.Now(), "other", http.StatusOK
	err := s.access.checkOrigin(r)
	if i := slices.IndexFunc(routes, func(route route) bool { return route.matches(r.URL.Path) }); i >= 0 && err == nil {
		path, err = routes[i].path, s.call(&routes[i], request{r, s.backend.Load(), w})
	} else if err == nil {
		err = refuse(http.StatusNotFound, "there is no such route; /openapi.yaml lists them")
	}
	if err != nil {
		refusal, ok := errors.AsType[*refusal](err)
		if !ok {
			refusal = refuse(http.StatusServiceUnavailable, "%v", err)
		}
		status = refusal.status
		request{Request: r, w: w}.json(status, refusal)
	}
	s.metrics.observe(path, status, time.Since(began))
}

func (s *Service) call(route *route, r request) error {
	switch {
	case r.Method != route.method && (r.Method != http.MethodHead || route.method != http.MethodGet):
		r.w.Header().Set("Allow", route.method)
		return refuse(http.StatusMethodNotAllowed, "this route takes %s", route.method)
	case !route.public && !s.access.admits(r.Request):
		r.w.Header().Set("WWW-Authenticate", "Bearer")
		return refuse(http.StatusUnauthorized, "send the server's token as \"Authorization: Bearer TOKEN\"")
	case !route.early && r.Backend == nil:
		r.w.Header().Set("Retry-After", "1")
		early := refuse(http.StatusServiceUnavailable, "the coordinator is starting; try again shortly")
		early.Phase = *s.phase.Load()
		return early
	}
	return route.handle(s, r)
}

// json answers with any value that encoding/json takes.
func (r request) json(status int, value any) {
	body, err := json.Marshal(value)
	if err != nil {
		status, body = http.StatusInternalServerError, []byte(`{"error":"the answer cannot be written as JSON"}`)
	}
	r.send(status, "application/json", append(body, '\n'))
}

// send takes a whole body, so that no lock is held while a slow client reads.
func (r request) send(status int, contentType string, body []byte) {
	control := http.NewResponseController(r.w)
	r.w.Header().Set("Content-Type", contentType)
	r.w.WriteHeader(status)
	for chunk := range slices.Chunk(body, 1<<20) {
		_ = control.SetWriteDeadline(time.Now().Add(writeTimeout))
		if _, err := r.w.Write(chunk); err != nil {
			return
		}
	}
}
