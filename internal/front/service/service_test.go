package service

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/app"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	openapi "github.com/getkin/kin-openapi/routers"

	"github.com/tidegraph/tidegraph/internal/app/store"
)

// newService serves an empty graph, with workers in this process.
func newService(t testing.TB, access Access) *Service {
	application := newApp(t, nil, "a")
	if err := application.Start(t.Context(), t.Context()); err != nil {
		t.Fatal(err)
	}
	return New(application, access)
}

func newApp(t testing.TB, state *app.State, sources ...string) *app.App {
	selection, err := analysis.Select(analysis.Request{Analyses: analysis.Names(), Sources: sources})
	if err != nil {
		t.Fatal(err)
	}
	config := app.Config{Selection: selection, State: state, Serving: true}
	config.InProcess(2)
	application := app.New(config)
	t.Cleanup(application.Close)
	return application
}

// exchange is a request as "METHOD URL", with a header and a body, and the status and text that it must get.
type exchange struct {
	request, header, body string
	status                int
	want                  string
}

func (e exchange) run(t testing.TB, s *Service) (*http.Request, *httptest.ResponseRecorder) {
	method, url, _ := strings.Cut(e.request, " ")
	r, w := httptest.NewRequest(method, "http://localhost"+url, strings.NewReader(e.body)), httptest.NewRecorder()
	if name, value, ok := strings.Cut(e.header, ": "); name == "Host" {
		r.Host = value
	} else if ok {
		r.Header.Set(name, value)
	}
	if s.ServeHTTP(w, r); w.Code != e.status || !strings.Contains(w.Body.String(), e.want) {
		t.Errorf("%s %s gave %d %.300s, want %d with %s", e.request, e.header, w.Code, w.Body, e.status, e.want)
	}
	return r, w
}

func TestRoutesAgreeWithOpenAPI(t *testing.T) {
	s, succeeded := newService(t, Access{}), map[string]bool{}
	_, served := exchange{"GET /openapi.yaml", "", "", 200, "openapi: 3.0.3"}.run(t, s)
	document, err := openapi3.NewLoader().LoadFromData(served.Body.Bytes())
	if err == nil {
		err = document.Validate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range []exchange{
		{"GET /healthz", "", "", 200, "ready"},
		{"POST /api/batches?wait=exact", "Idempotency-Key: k", "+ a b 2\n+ b =c 3\n+ lone\ncommit\n", 200, `{"version":1}`},
		{"POST /api/batches", "Idempotency-Key: k", "+ a b 2\n+ b =c 3\n+ lone", 200, `{"version":1}`},
		{"POST /api/batches", "Idempotency-Key: k", "+ a z", 422, "another batch"},
		{"POST /api/batches", "", "+ x y\n+ a b -1", 400, `"line":2`},
		{"POST /api/batches", "", "commit\n+ x y\r\ncommit\r# - x\n + y z", 400, "line 5: the body goes on after a commit"},
		{"POST /api/batches", "", "+ x y\n+ x \xff", 400, `"line":2`},
		{"POST /api/batches", "", strings.Repeat("#", longestBody+1), 413, "16 MiB"},
		{"POST /api/batches", "Origin: https://other.example", "+ x y", 403, "origins"},
		{"POST /api/batches", "", "commit", 200, `{"version":1}`},
		{"GET /api/status", "Host: other.example", "", 403, "Host"},
		{"GET /api/status", "", "", 200, `"version":1,"exact":true`},
		{"GET /api/closeness?top=1", "", "", 200, `"top":[{"vertex":"b","closeness":0.26666666666666666`},
		{"GET /api/schema", "", "", 200, `{"name":"cut_vertices","columns":{"vertex":"vertex"}}`},
		{"GET /api/closeness?top=x", "", "", 400, "top"},
		{"GET /api/vertex?id=b", "", "", 200, `"bcc":{"cut_vertex":true},"sssp":[{"source":"a","distance":2,"parent":"a"}]`},
		{"GET /api/vertex?id=lone", "", "", 200, `"cc":{"component":"lone"}`},
		{"GET /api/drawing", "", "", 200, `"edges":[[0,1],[1,2]],"cut_vertices":[1],"bridges":[0,1]`},
		{"GET /api/drawing?around=lone", "", "", 200, `"part":"surroundings","vertices":4,"directed":false,"from_file":false,"names":["lone"]`},
		{"GET /api/drawing?around=x", "", "", 404, "no vertex"},
		{"GET /api/vertex?id=x", "", "", 404, "no vertex"},
		{"GET /api/distance?from=a&to=%3Dc", "", "", 200, `"distance":5,"path":["a","b","=c"]`},
		{"GET /api/distance?from=a&to=lone", "", "", 200, `"distance":null,"path":[]`},
		{"GET /api/results/mst.csv", "", "", 200, "b,'=c,3"},
		{"GET /api/results/state.db", "", "", 404, "closeness.csv"},
		{"GET /api/events", "Last-Event-ID: x", "", 400, "a version"},
		{"GET /api/timeline?last=1", "", "", 200, `[{"version":1`},
		{"POST /api/pause", "", "", 200, "true"},
		{"POST /api/batches", "", "+ lone a", 200, `{"version":2}`},
		{"GET /api/status", "", "", 200, `"version":2,"exact":false`},
		{"GET /api/closeness?top=99", "", "", 200, `"version":2,"exact":false,"closeness_version":1,"top":[{"vertex":"b"`},
		{"GET /metrics", "", "", 200, "tidegraph_exact 0"},
		{"GET /api/results/closeness.csv", "", "", 200, "\nlone,"},
		{"GET /api/results/summary.json", "", "", 200, `"exact": false`},
		{"GET /api/results/x/mst.csv", "", "", 404, "no such file"},
		{"POST /api/resume", "", "", 200, "false"},
		{"GET /metrics", "", "", 200, "tidegraph_version 2"},
	} {
		r, w := e.run(t, s)
		for _, route := range s.routes {
			if item := document.Paths.Value(route.path); route.matches(r.URL.Path) && item != nil {
				succeeded[route.path] = succeeded[route.path] || w.Code == 200
				input := &openapi3filter.RequestValidationInput{Request: r, Route: &openapi.Route{Spec: document, Operation: item.GetOperation(route.method)}}
				if err := openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
					RequestValidationInput: input, Status: w.Code, Header: w.Header(), Body: io.NopCloser(bytes.NewReader(w.Body.Bytes())),
				}); err != nil {
					t.Errorf("%s: %v", e.request, err)
				}
			}
		}
	}
	succeeded["/api/events"] = document.Paths.Value("/api/events") != nil // it never ends, and has tests of its own
	for _, route := range s.routes {
		if isAsset := route.public && route.early; !isAsset && !succeeded[route.path] {
			t.Errorf("%s is not described, or not tested", route.path)
		}
	}
	if len(succeeded) != document.Paths.Len() {
		t.Errorf("%d paths are described, and %d served", document.Paths.Len(), len(succeeded))
	}
}

func TestGuards(t *testing.T) {
	const token = "Authorization: Bearer a-long-enough-token"
	s := newService(t, Access{Token: "a-long-enough-token", Hosts: []string{"graphs.example:8080"}})
	for range mostWaiting {
		s.waiting <- struct{}{}
	}
	for _, e := range []exchange{
		{"GET /", "", "", 200, "<title>"},
		{"GET /healthz", "Host: 192.0.2.1:8080", "", 200, "ready"},
		{"GET /healthz", "Host: Graphs.example.", "", 200, "ready"},
		{"GET /metrics", "", "", 401, "token"},
		{"GET /api/status", token + "x", "", 401, "token"},
		{"GET /api/status", token, "", 200, "version"},
		{"GET /api/pause", token, "", 405, "POST"},
		{"GET /nowhere", token, "", 404, "route"},
		{"POST /api/batches", token, "+ a b", 429, "waiting"},
	} {
		e.run(t, s)
	}
	exchange{"GET /healthz", "", "", 503, `"phase":"starting"`}.run(t, New(newApp(t, nil), Access{}))
	if _, w := (exchange{"GET /metrics", "", "", 200, "go_goroutines"}).run(t, New(newApp(t, nil), Access{})); strings.Contains(w.Body.String(), "tidegraph_version 0") {
		t.Error("there is a version before the graph is loaded")
	}
}

func TestAFailedWaitNamesItsVersion(t *testing.T) {
	s := newService(t, Access{})
	exchange{"POST /api/pause", "", "", 200, "true"}.run(t, s)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodPost, "http://localhost/api/batches?wait=exact", strings.NewReader("+ a b")))
	if w.Code != http.StatusServiceUnavailable || !strings.Contains(w.Body.String(), `"version":1`) {
		t.Errorf("got %d %s", w.Code, w.Body)
	}
}

// Version n is a path of n edges from a, so every number in an answer follows from its version.
func TestAnswersNeverMixVersions(t *testing.T) {
	const batches = 60
	s := newService(t, Access{})
	exchange{"POST /api/batches?wait=exact", "", "+ a 1", 200, ""}.run(t, s)
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		for n := 1; n < batches; n++ {
			exchange{"POST /api/batches", "", fmt.Sprintf("+ %d %d", n, n+1), 200, ""}.run(t, s)
		}
	})
	for version := 0; version < batches && !t.Failed(); {
		var got struct {
			Version   int
			Exact     bool
			Closeness struct{ Reached int }
		}
		_, w := exchange{"GET /api/vertex?id=a", "", "", 200, ""}.run(t, s)
		if err := json.Unmarshal(w.Body.Bytes(), &got); err != nil || got.Version < version || got.Exact && got.Closeness.Reached != got.Version {
			t.Errorf("after version %d got %s", version, w.Body)
		}
		for _, file := range []string{"closeness.csv", "sssp.csv"} {
			_, w = exchange{"GET /api/results/" + file, "", "", 200, ""}.run(t, s)
			version, _ = strconv.Atoi(w.Header().Get("Tidegraph-Version"))
			described, _ := strconv.Atoi(cmp.Or(w.Header().Get("Tidegraph-Closeness-Version"), w.Header().Get("Tidegraph-Version")))
			if described > version || strings.Count(w.Body.String(), "\n") != described+2 {
				t.Errorf("%s of version %d is %s", file, version, w.Body)
			}
		}
	}
}

func TestTheFirstBatchPinsTheSource(t *testing.T) {
	dir := t.TempDir()
	opened, err := app.OpenState(dir)
	if err != nil {
		t.Fatal(err)
	}
	application := newApp(t, opened)
	if err := application.Start(t.Context(), t.Context()); err != nil {
		t.Fatal(err)
	}
	exchange{"POST /api/batches", "", "+ a b", 200, ""}.run(t, New(application, Access{}))
	application.Close()
	state, stored, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	if _ = state.Close(); stored.Version != 1 || !slices.Equal(stored.Settings.Sources, []string{"a"}) {
		t.Errorf("version %d has the sources %q", stored.Version, stored.Settings.Sources)
	}
}

func TestFaultsOfTheServiceAreNotHidden(t *testing.T) {
	s := newService(t, Access{})
	s.routes = append(s.routes, route{method: "GET", path: "/faulty", handle: func(request) error { panic("planted") }})
	exchange{"GET /faulty", "", "", 500, "planted"}.run(t, s)

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	failed := make(chan error, 1)
	s.Serve(listener, func(err error) { failed <- err })
	defer s.Close()
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	if err := <-failed; !errors.Is(err, net.ErrClosed) {
		t.Errorf("the listener has ended with %v", err)
	}
}
