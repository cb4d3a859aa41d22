package analysis_test

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/parquet-go/parquet-go"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tidegraph/tidegraph"
	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/app"
	"github.com/tidegraph/tidegraph/internal/front/service"
	"github.com/tidegraph/tidegraph/internal/updater"
)

// addWatch lists the made-up analysis in this process until the test ends.
func addWatch(t *testing.T) {
	before := analysis.All
	analysis.All = append(slices.Clip(before), watchAnalysis)
	t.Cleanup(func() { analysis.All = before })
}

func TestADescriptionGivesFlagsAndFiles(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"parquet": printParquet},
	})
}

// printParquet prints the rows of a file on one line.
func printParquet(script *testscript.TestScript, _ bool, args []string) {
	content, err := os.ReadFile(script.MkAbs(args[0]))
	script.Check(err)
	rows := make([]parquet.Row, 100)
	n, _ := parquet.NewReader(strings.NewReader(string(content))).ReadRows(rows) // it ends with io.EOF
	_, err = fmt.Fprintln(script.Stdout(), rows[:n])
	script.Check(err)
}

// server is a service on an empty graph, with its own description.
type server struct {
	*service.Service
	document *openapi3.T
}

func serve(t *testing.T, request analysis.Request) *server {
	selection, err := analysis.Select(request)
	if err != nil {
		t.Fatal(err)
	}
	config := app.Config{Selection: selection, Serving: true}
	config.InProcess(2)
	application := app.New(config)
	t.Cleanup(application.Close)
	if err := application.Start(t.Context(), t.Context()); err != nil {
		t.Fatal(err)
	}
	s := &server{Service: service.New(application, service.Access{})}
	s.document, err = openapi3.NewLoader().LoadFromData(s.call(http.MethodGet, "/openapi.yaml", "").Body.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	if err := s.document.Validate(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *server) call(method, target, body string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequest(method, "http://localhost"+target, strings.NewReader(body)))
	return w
}

func (s *server) post(t *testing.T, batch string) {
	t.Helper()
	if w := s.call(http.MethodPost, "/api/batches", batch); w.Code != http.StatusOK {
		t.Fatalf("a batch got %d %s", w.Code, w.Body)
	}
}

// fits checks an answer against the server's description of its route.
func (s *server) fits(path, answer string) error {
	var value any // whatever JSON holds
	if err := json.Unmarshal([]byte(answer), &value); err != nil {
		return err
	}
	return s.document.Paths.Value(path).Get.Responses.Status(http.StatusOK).Value.Content.Get("application/json").Schema.Value.VisitJSON(value)
}

func (s *server) expect(t *testing.T, target string, status int, want string) {
	t.Helper()
	w := s.call(http.MethodGet, target, "")
	if w.Code != status || !strings.Contains(w.Body.String(), want) {
		t.Errorf("%s gave %d %s, want %d with %s", target, w.Code, w.Body, status, want)
	}
	path, _, _ := strings.Cut(target, "?")
	if status == http.StatusOK && s.document.Paths.Value(path) != nil {
		if err := s.fits(path, w.Body.String()); err != nil {
			t.Errorf("%s does not fit its description: %v", target, err)
		}
	}
}

func TestADescriptionGivesAnswersAndTheirOpenAPI(t *testing.T) {
	addWatch(t)
	s := serve(t, analysis.Request{Analyses: []string{"watch", "cc"}, Options: map[string][]string{"guard": {"late", `"b"`}, "bands": {"2"}}})
	s.post(t, `+ a """b"""`+"\n"+`+ """b""" c`)
	s.expect(t, "/api/vertex?id=a", 200, `"cc":{"component":"a"},"watch":{"guard":"\"b\"","load":1.5,"guarded":true}}`)
	s.expect(t, "/api/vertex?id=%22b%22", 200, `"watch":{"guard":null,"load":3,"guarded":false}`)
	s.post(t, "+ late a")
	s.expect(t, "/api/vertex?id=a", 200, `"watch":{"guard":"late","load":3,"guarded":true}`)
	s.expect(t, "/api/loads?least=2", 200, `{"version":2,"exact":true,"loaded":[{"vertex":"a","load":3},{"vertex":"\"b\"","load":3}]}`)
	s.expect(t, "/api/loads?least=9", 200, `"loaded":[]`)
	s.expect(t, "/api/loads", 200, `{"vertex":"late","load":1.5}`)
	s.expect(t, "/api/loads?least=x", 400, `least must be a number above 0`)
	s.expect(t, "/api/results/bands.csv", 200, "band,vertices\n2,2\n")
	s.expect(t, "/api/timeline?last=1", 200, `"method":"update","strategy":"update","guards":2}`)
	s.expect(t, "/api/status", 200, `{"analysis":"watch","field":"guard","label":"Guard","of":"vertex"}`)
	s.expect(t, "/api/schema", 200, `{"name":"bands","columns":{"band":"number","vertices":"integer"}}`)

	// The description is exact enough to refuse answers that differ from it.
	for _, wrong := range []struct{ path, members string }{
		{"/api/vertex", `"vertex":"a","degree":1,"watch":{"guard":1,"load":1,"guarded":true}`},
		{"/api/vertex", `"vertex":"a","degree":1,"watch":{"guard":"b","load":1,"guarded":null}`},
		{"/api/vertex", `"vertex":"a","degree":1,"watch":{"guard":"b","guarded":true}`},
		{"/api/vertex", `"vertex":"a","degree":1,"sssp":[{"distance":1,"parent":"b"}]`},
		{"/api/loads", `"loaded":[{"vertex":"a"}]`},
	} {
		if s.fits(wrong.path, `{"version":1,"exact":true,`+wrong.members+"}") == nil {
			t.Errorf("the description of %s allows %s", wrong.path, wrong.members)
		}
	}
	if p := s.document.Paths.Value("/api/loads").Get.Parameters.GetByInAndName("query", "least"); p == nil || p.Description != leastLoad.Usage {
		t.Errorf("the parameter is described as %+v", p)
	}
}

func TestANameAndBuildAreEnough(t *testing.T) {
	addWatch(t)
	analysis.All = append(analysis.All, &analysis.Analysis{Name: "bare", Kind: updater.Kind{Build: watchAnalysis.Build}})
	s := serve(t, analysis.Request{Analyses: []string{"bare"}})
	s.post(t, "+ a b")
	s.expect(t, "/api/vertex?id=a", 200, `"bare":{}`)
	s.expect(t, "/api/status", 200, `"method":"update","strategy":"update"}`)
}

func TestTheRouteOfAnAnalysisThatIsOff(t *testing.T) {
	addWatch(t)
	s := serve(t, analysis.Request{Analyses: analysis.Defaults()})
	s.expect(t, "/api/loads", 404, "watch is not among")
	s.expect(t, "/api/results/watch.csv", 404, "no such file")
}

func TestAVertexOfAFlagReturnsAfterIDsAreReclaimed(t *testing.T) {
	const passing = 20_000 // enough to make a renumbering due
	addWatch(t)
	s := serve(t, analysis.Request{Analyses: []string{"watch"}, Options: map[string][]string{"guard": {"stays", "returns"}}})
	var come, leave strings.Builder
	for v := range passing {
		fmt.Fprintf(&come, "+ %d\n", v)
		fmt.Fprintf(&leave, "- %d\n", v)
	}
	s.post(t, come.String()+"+ returns a\n+ stays b")
	s.post(t, leave.String()+"- returns")
	s.post(t, "+ other a")
	s.expect(t, "/api/vertex?id=a", 200, `"guard":null`)
	s.post(t, "+ returns a")
	// Its new id puts it last.
	s.expect(t, "/api/results/watch.csv", 200, "a,returns,3,1\nstays,,1.5,0\nb,stays,1.5,1\nother,,1.5,0\nreturns,,1.5,0\n")
}

func TestADescriptionGivesTablesInGo(t *testing.T) {
	addWatch(t)
	edges := []tidegraph.Edge{{From: "a", To: "b", Weight: 1}, {From: "b", To: "c", Weight: 1}}
	flags := map[string][]string{"guard": {"b"}, "skip": {"load"}}
	g, err := tidegraph.New(t.Context(), edges, tidegraph.Options{Analyses: []string{"watch"}, Flags: flags, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer g.Close()
	table, err := g.Table(t.Context(), "watch")
	if err != nil {
		t.Fatal(err)
	}
	if want := map[string][]string{"vertex": {"a", "b", "c"}, "guard": {"b", "", "b"}}; !reflect.DeepEqual(table.Vertices, want) {
		t.Errorf("the vertices are %q", table.Vertices)
	}
	if !slices.Equal(table.Numbers["guarded"], []float64{1, 0, 1}) || !math.IsNaN(table.Numbers["load"][0]) {
		t.Errorf("the numbers are %v", table.Numbers)
	}

	usual, err := tidegraph.New(t.Context(), edges, tidegraph.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer usual.Close()
	if _, err := usual.Table(t.Context(), "watch"); err == nil {
		t.Error("watch has run by default")
	}
	for flag, want := range map[string]string{"scale": "--scale must be a number above 0", "scales": "no analysis has the flag --scales"} {
		_, err := tidegraph.New(t.Context(), edges, tidegraph.Options{Flags: map[string][]string{flag: {"0"}}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("--%s 0 gave %v", flag, err)
		}
	}
}
