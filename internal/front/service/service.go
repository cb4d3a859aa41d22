// Package service is the HTTP side of the coordinator: the API, the metrics and the status page.
// openapi.yaml describes its routes, but for those that the analyses add.
package service

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/app/commit"
	"github.com/tidegraph/tidegraph/internal/app/page"
	"github.com/tidegraph/tidegraph/internal/results"
)

// The limits that docs/api.md states.
const (
	longestBody = 16 << 20
	longestKey  = 255
	mostWaiting = commit.MostWaiting

	headerTimeout = 5 * time.Second
	bodyTimeout   = 30 * time.Second
	writeTimeout  = 30 * time.Second // for each MiB
	idleTimeout   = time.Minute
)

// Service answers with the phase of the start until its application is ready.
type Service struct {
	app       *app.App
	routes    []route
	access    atomic.Pointer[Access]
	listeners atomic.Int32 // streams of events
	closing   context.Context
	server    *http.Server
	requests  *prometheus.HistogramVec // the time to answer, by route and status
	waiting   chan struct{}            // has an element for each batch under way
}

// New returns a service that does not listen yet.
func New(application *app.App, access Access) *Service {
	s := &Service{app: application, requests: newRequestHistogram(), waiting: make(chan struct{}, mostWaiting)}
	s.routes = s.allRoutes()
	s.SetAccess(access)
	s.server = &http.Server{
		Handler: s, ReadHeaderTimeout: headerTimeout, ReadTimeout: bodyTimeout, WriteTimeout: writeTimeout, IdleTimeout: idleTimeout,
		MaxHeaderBytes: 64 << 10, ErrorLog: log.New(io.Discard, "", 0),
	}
	var beginClosing func()
	s.closing, beginClosing = context.WithCancel(context.Background())
	s.server.RegisterOnShutdown(beginClosing)
	return s
}

// SetAccess holds for the requests and connections from now on. It may not turn TLS on or off.
func (s *Service) SetAccess(access Access) { s.access.Store(&access) }

// Serve answers on a listener in the background, over TLS if there is a certificate.
// It calls fail if the listener stops before Close.
func (s *Service) Serve(listener net.Listener, fail func(error)) {
	if s.access.Load().Certificate != nil {
		present := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return s.access.Load().Certificate, nil }
		listener = tls.NewListener(listener, &tls.Config{GetCertificate: present, MinVersion: tls.VersionTLS12})
	}
	go func() {
		if err := s.server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			fail(fmt.Errorf("the HTTP server has stopped: %w", err))
		}
	}()
}

// Close gives the requests under way a moment to finish.
func (s *Service) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if s.server.Shutdown(ctx) != nil {
		_ = s.server.Close()
	}
}

// request is a call of a route.
type request struct {
	*http.Request
	w http.ResponseWriter
}

// handler answers a request, or returns the error that is to be its answer.
type handler func(request) error

type route struct {
	method, path string // a path that ends in {file} matches all below it
	handle       handler
	// public routes need no token, and early ones no ready application.
	public, early bool
}

// allRoutes includes those of every analysis, whether or not it runs, and the files of the status page.
func (s *Service) allRoutes() []route {
	routes := []route{
		{method: "GET", path: "/healthz", handle: s.health, public: true},
		{method: "GET", path: "/metrics", handle: s.metrics(), early: true},
		{method: "GET", path: "/api/status", handle: s.status},
		{method: "GET", path: "/api/schema", handle: s.schema},
		{method: "GET", path: "/api/timeline", handle: s.timeline},
		{method: "GET", path: "/api/events", handle: s.events},
		{method: "GET", path: "/api/closeness", handle: s.ranking},
		{method: "GET", path: "/api/vertex", handle: s.vertex},
		{method: "GET", path: "/api/distance", handle: s.distance},
		{method: "GET", path: "/api/drawing", handle: s.drawing},
		{method: "GET", path: "/api/results/{file}", handle: s.file},
		{method: "POST", path: "/api/batches", handle: s.postBatch},
		{method: "POST", path: "/api/pause", handle: s.pause(true)},
		{method: "POST", path: "/api/resume", handle: s.pause(false)},
		{method: "GET", path: "/openapi.yaml", handle: description(sync.OnceValues(describeAPI)), public: true, early: true},
	}
	for _, a := range analysis.All {
		for i := range a.Routes {
			routes = append(routes, route{method: "GET", path: a.Routes[i].Path, handle: s.rows(a, &a.Routes[i])})
		}
	}
	for _, name := range []string{"", "page.css", "page.js", "events.js", "charts.js", "drawing.js", "canvas.js"} {
		routes = append(routes, route{method: "GET", path: "/" + name, handle: asset(cmp.Or(name, "index.html")), public: true, early: true})
	}
	return routes
}

func (r *route) matches(path string) bool {
	if prefix, open := strings.CutSuffix(r.path, "{file}"); open {
		return strings.HasPrefix(path, prefix)
	}
	return path == r.path
}

func asset(name string) handler {
	return func(r request) error {
		http.ServeFileFS(r.w, r.Request, page.Files(), name)
		return nil
	}
}

func description(text func() ([]byte, error)) handler {
	return func(r request) error {
		body, err := text()
		if err == nil {
			r.send(http.StatusOK, "application/x-yaml", body)
		}
		return err
	}
}

// everyAnswer has the headers that keep a browser from running or storing what it should not.
var everyAnswer = http.Header{
	"Content-Security-Policy": {"default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'"},
	"X-Content-Type-Options":  {"nosniff"},
	"Cache-Control":           {"no-store"},
}

func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	maps.Copy(w.Header(), everyAnswer)
	began, path, status := time.Now(), "other", http.StatusOK
	err := s.access.Load().checkOrigin(r)
	if i := slices.IndexFunc(s.routes, func(route route) bool { return route.matches(r.URL.Path) }); i >= 0 && err == nil {
		path, err = s.routes[i].path, s.call(&s.routes[i], request{r, w})
	} else if err == nil {
		err = refuse(http.StatusNotFound, "there is no such route; /openapi.yaml lists them")
	}
	if err != nil {
		refusal := refusalOf(err)
		status = refusal.status
		_ = request{Request: r, w: w}.json(status, refusal) // text and whole numbers always encode
	}
	s.requests.WithLabelValues(path, strconv.Itoa(status)).Observe(time.Since(began).Seconds())
}

func refusalOf(err error) *refusal {
	if refusal, ok := errors.AsType[*refusal](err); ok {
		return refusal
	}
	status := http.StatusServiceUnavailable
	if query, ok := errors.AsType[*results.Unanswerable](err); ok && query.Absent {
		status = http.StatusNotFound
	} else if ok {
		status = http.StatusConflict
	}
	return refuse(status, "%v", err)
}

// call turns a panic into an answer, since package http would only close the connection. The locks of a query are released by then.
func (s *Service) call(route *route, r request) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = refuse(http.StatusInternalServerError, "the query has failed: %v; please report this fault", cause)
		}
	}()
	switch phase, ready := s.app.Phase(); {
	case r.Method != route.method && (r.Method != http.MethodHead || route.method != http.MethodGet):
		r.w.Header().Set("Allow", route.method)
		return refuse(http.StatusMethodNotAllowed, "this route takes %s", route.method)
	case !route.public && !s.access.Load().admits(r.Request):
		r.w.Header().Set("WWW-Authenticate", "Bearer")
		return refuse(http.StatusUnauthorized, "send the server's token as \"Authorization: Bearer TOKEN\"")
	case !route.early && !ready:
		r.w.Header().Set("Retry-After", "1")
		early := refuse(http.StatusServiceUnavailable, "the coordinator is starting; try again shortly")
		early.Phase = phase
		return early
	}
	return route.handle(r)
}

// bodies holds buffers for answers. A new one for each would be a third of the garbage of a small query.
var bodies = sync.Pool{New: func() any { return new(bytes.Buffer) }} // any, as sync.Pool has it

// json answers with any value that results.Marshal takes. It sends nothing if that fails.
func (r request) json(status int, value any) error {
	body := bodies.Get().(*bytes.Buffer)
	defer bodies.Put(body)
	body.Reset()
	if results.WriteLine(body, value) != nil {
		return refuse(http.StatusInternalServerError, "the answer cannot be written as JSON")
	}
	r.send(status, "application/json", body.Bytes())
	return nil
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
