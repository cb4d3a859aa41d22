// Package service is the HTTP side of the coordinator: the API, the metrics and the status page.
// openapi.yaml describes its routes, but for those that the analyses add.
package service

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/analysis"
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

// Application is the analysis that a service answers from. Until Phase says that it is ready, only Metrics is asked.
// An error of a query may be a *results.Unanswerable, and one of Submit is that of commit.Sequencer.
type Application interface {
	Phase() (phase string, ready bool)
	Fault() error
	Metrics() results.Metrics

	Version() uint64
	Status(ctx context.Context) (results.Status, error)
	Timeline(last int) []results.Version
	Events(ctx context.Context, after uint64) (events []results.Event, held bool, err error)
	Ranking(ctx context.Context, top int) (results.Ranking, error)
	Vertex(ctx context.Context, name string) (results.VertexFacts, error)
	Rows(ctx context.Context, of *analysis.Analysis, route *analysis.Route, parameters map[string][]string) (results.Rows, error)
	Distance(from, to string) (results.Path, error)
	Drawing(ctx context.Context, around string) (results.Drawing, error)
	File(ctx context.Context, name string, rawNames bool) ([]byte, results.Stamp, error)

	ChangeOptions() (options format.ChangeOptions, writable bool)
	Submit(ctx context.Context, batch *format.Batch, key string) (version uint64, err error)
	Settle(ctx context.Context, version uint64) error
	Pause(ctx context.Context, paused bool) error
}

// Service answers with the phase of the start until its application is ready.
type Service struct {
	app       Application
	routes    []route
	access    atomic.Pointer[Access]
	listeners atomic.Int32 // streams of events
	closing   context.Context
	server    *http.Server
	metrics   *metrics
	waiting   chan struct{} // has an element for each batch under way
}

// New returns a service that does not listen yet.
func New(app Application, access Access) *Service {
	s := &Service{app: app, routes: allRoutes(), waiting: make(chan struct{}, mostWaiting)}
	s.metrics = newMetrics(s)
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
func (s *Service) Serve(listener net.Listener) {
	if s.access.Load().Certificate != nil {
		present := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return s.access.Load().Certificate, nil }
		listener = tls.NewListener(listener, &tls.Config{GetCertificate: present, MinVersion: tls.VersionTLS12})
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

// request is a call of a route.
type request struct {
	*http.Request
	w http.ResponseWriter
}

type route struct {
	method, path string // a path that ends in {file} matches all below it
	handle       func(*Service, request) error
	// public routes need no token, and early ones no ready application.
	public, early bool
}

var fixedRoutes = []route{
	{method: "GET", path: "/healthz", handle: (*Service).health, public: true},
	{method: "GET", path: "/metrics", handle: (*Service).serveMetrics, early: true},
	{method: "GET", path: "/api/status", handle: (*Service).status},
	{method: "GET", path: "/api/schema", handle: (*Service).schema},
	{method: "GET", path: "/api/timeline", handle: (*Service).timeline},
	{method: "GET", path: "/api/events", handle: (*Service).events},
	{method: "GET", path: "/api/closeness", handle: (*Service).ranking},
	{method: "GET", path: "/api/vertex", handle: (*Service).vertex},
	{method: "GET", path: "/api/distance", handle: (*Service).distance},
	{method: "GET", path: "/api/drawing", handle: (*Service).drawing},
	{method: "GET", path: "/api/results/{file}", handle: (*Service).file},
	{method: "POST", path: "/api/batches", handle: (*Service).postBatch},
	{method: "POST", path: "/api/pause", handle: pause(true)},
	{method: "POST", path: "/api/resume", handle: pause(false)},
}

// allRoutes adds those of the analyses, whether or not they run, and the files of the status page.
func allRoutes() []route {
	routes := slices.Clone(fixedRoutes)
	for _, a := range analysis.All {
		for i := range a.Routes {
			routes = append(routes, route{method: "GET", path: a.Routes[i].Path, handle: rows(a, &a.Routes[i])})
		}
	}
	for _, name := range []string{"", "page.css", "page.js", "events.js", "charts.js", "drawing.js", "canvas.js"} {
		routes = append(routes, route{method: "GET", path: "/" + name, handle: asset(cmp.Or(name, "index.html")), public: true, early: true})
	}
	return append(routes, route{method: "GET", path: "/openapi.yaml", handle: description(sync.OnceValues(describeAPI)), public: true, early: true})
}

func (r *route) matches(path string) bool {
	if prefix, open := strings.CutSuffix(r.path, "{file}"); open {
		return strings.HasPrefix(path, prefix)
	}
	return path == r.path
}

func asset(name string) func(*Service, request) error {
	return func(_ *Service, r request) error {
		http.ServeFileFS(r.w, r.Request, page.Files(), name)
		return nil
	}
}

func description(text func() ([]byte, error)) func(*Service, request) error {
	return func(_ *Service, r request) error {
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
	s.metrics.observe(path, status, time.Since(began))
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

func (s *Service) call(route *route, r request) error {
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
	return route.handle(s, r)
}

// json answers with any value that results.Marshal takes. It sends nothing if that fails.
func (r request) json(status int, value any) error {
	body, err := results.Marshal(value)
	if err != nil {
		return refuse(http.StatusInternalServerError, "the answer cannot be written as JSON")
	}
	r.send(status, "application/json", append(body, '\n'))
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
