package service

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/internal/results"
)

const patience = time.Minute

// follower reads /api/events over a real connection.
type follower struct {
	t     *testing.T
	lines *bufio.Scanner
}

func follow(t *testing.T, s *Service, lastID string) follower {
	t.Helper()
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	r, err := http.NewRequestWithContext(ctx, http.MethodGet, server.URL+"/api/events", nil)
	if err != nil {
		t.Fatal(err)
	}
	r.Header.Set("Last-Event-ID", lastID)
	answer, err := server.Client().Do(r)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = answer.Body.Close() })
	if kind := answer.Header.Get("Content-Type"); answer.StatusCode != http.StatusOK || kind != "text/event-stream" {
		t.Fatalf("got %s with %s", answer.Status, kind)
	}
	return follower{t, bufio.NewScanner(answer.Body)}
}

// expect requires the name and version of the next event, and some parts of its data.
func (f follower) expect(name string, version int, parts ...string) (data string) {
	f.t.Helper()
	fields := map[string]string{}
	for f.lines.Scan() && (f.lines.Text() != "" || fields["event"] == "") {
		key, value, _ := strings.Cut(f.lines.Text(), ": ")
		fields[key] = value
	}
	if data = fields["data"]; fields["event"] != name || fields["id"] != strconv.Itoa(version) || !json.Valid([]byte(data)) {
		f.t.Fatalf("got %v and %v, want %s %d", fields, f.lines.Err(), name, version)
	}
	for _, part := range append(parts, fmt.Sprintf(`{"version":%d,`, version)) {
		if !strings.Contains(data, part) {
			f.t.Fatalf("%s lacks %s", data, part)
		}
	}
	return data
}

func post(t *testing.T, s *Service, batch string) {
	exchange{"POST /api/batches", "", batch, 200, ""}.run(t, s)
}

func TestEventsTellWhatChangedAndResume(t *testing.T) {
	s := newService(t, Access{})
	live := follow(t, s, "")
	for _, batch := range []string{"+ a b\n+ c d", "+ b c", "+ d a", "- a b\n- c d"} {
		post(t, s, batch)
	}
	live.expect("version", 1, `"vertices":4`, `"joined":{"count":0,"first":[]}`, `"new_bridges":{"count":2,"first":[{"source":"a","target":"b"},{"source":"c","target":"d"}]}`)
	live.expect("version", 2, `"joined":{"count":1,"first":[{"component":"c","into":"a"}]}`, `"new_cut_vertices":{"count":2,"first":[{"vertex":"b"},{"vertex":"c"}]}`)
	third := live.expect("version", 3, `"lost_bridges":{"count":3,`, `"lost_cut_vertices":{"count":2,`)
	fourth := live.expect("version", 4, `"split":{"count":1,"first":[{"component":"b","from":"a"}]}`)

	resumed, late, ahead := follow(t, s, "2"), follow(t, s, ""), follow(t, s, "5")
	resumed.expect("version", 3, third)
	resumed.expect("version", 4, fourth)
	ahead.expect("reset", 4)
	post(t, s, "+ e f")
	for _, f := range []follower{live, resumed, late, ahead} {
		f.expect("version", 5)
	}
}

func TestEventsTellOfMovesInTheTopTen(t *testing.T) {
	s := newService(t, Access{})
	f, ranks := follow(t, s, ""), map[string]int{}
	// Each round makes another vertex the hub of a star, whose leaves rank by their weights.
	for round, hub := range []string{"a", "b", "c"} {
		var batch strings.Builder
		batch.WriteString("- a\n- b\n- c\n")
		for leaf := range 12 {
			fmt.Fprintf(&batch, "+ %s leaf%d %d\n", hub, leaf, 1+(leaf+5*round)%12)
		}
		exchange{"POST /api/batches?wait=exact", "", batch.String(), 200, ""}.run(t, s)
		version := round + 1
		var event struct {
			Changes struct{ Top results.TopMoves }
		}
		if err := json.Unmarshal([]byte(f.expect("version", version)), &event); err != nil {
			t.Fatal(err)
		}
		for _, move := range event.Changes.Top.Moves {
			if from, was := ranks[move.Vertex]; was != (move.From != nil) || was && from != *move.From {
				t.Errorf("version %d moves %s from elsewhere than %d", version, move.Vertex, from)
			}
			if delete(ranks, move.Vertex); move.To != nil {
				ranks[move.Vertex] = *move.To
			}
		}
		want := map[string]int{hub: 1}
		for leaf := range 12 {
			if weight := 1 + (leaf+5*round)%12; weight < 10 {
				want[fmt.Sprint("leaf", leaf)] = 1 + weight
			}
		}
		if fmt.Sprint(ranks) != fmt.Sprint(want) {
			t.Fatalf("the moves lead to %v, want %v", ranks, want)
		}
	}
}

// stalled is a client whose connection takes nothing more.
type stalled struct {
	*httptest.ResponseRecorder
	writes  chan string
	release <-chan struct{}
}

func (w stalled) Write(p []byte) (int, error) {
	select {
	case w.writes <- string(p):
	case <-w.release:
	}
	return len(p), nil
}

// Vertices come and go throughout, so names must also outlast the reuse of their ids.
func TestAStalledClientHoldsUpNobodyAndIsReset(t *testing.T) {
	const held, batches = 1000, 1100
	s := newService(t, Access{})
	slow := stalled{httptest.NewRecorder(), make(chan string), t.Context().Done()}
	var handler sync.WaitGroup
	t.Cleanup(handler.Wait)
	handler.Go(func() {
		s.ServeHTTP(slow, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "http://localhost/api/events", nil))
	})
	<-slow.writes
	live := follow(t, s, "")
	post(t, s, "+ a v1\n+ x1 y1")
	live.expect("version", 1)
	for n := 2; n <= batches; n++ {
		post(t, s, fmt.Sprintf("- v%d\n- x%[1]d\n- y%[1]d\n+ a v%d\n+ x%[2]d y%[2]d", n-1, n))
		const bridges = `_bridges":{"count":2,"first":[{"source":"a","target":"v%d"},{"source":"x%[1]d","target":"y%[1]d"}]}`
		live.expect("version", n, fmt.Sprintf(`"new`+bridges, n), fmt.Sprintf(`"lost`+bridges, n-1))
		exchange{fmt.Sprint("GET /api/vertex?id=y", n), "", "", 200, fmt.Sprintf(`"component":"x%d"`, n)}.run(t, s)
	}
	<-slow.writes // what it was being sent when it stalled
	if text := <-slow.writes; !strings.HasPrefix(text, fmt.Sprintf("event: reset\nid: %d\n", batches)) {
		t.Errorf("the stalled client got %.200s", text)
	}
	follow(t, s, strconv.Itoa(batches-held)).expect("version", batches-held+1)
	follow(t, s, strconv.Itoa(batches-held-1)).expect("reset", batches)
}

func TestANewTokenEndsTheStreamsThatLackIt(t *testing.T) {
	s := newService(t, Access{})
	f := follow(t, s, "")
	s.SetAccess(Access{Token: "a-long-enough-token"})
	exchange{"POST /api/batches", "Authorization: Bearer a-long-enough-token", "+ a b", 200, ""}.run(t, s)
	for f.lines.Scan() {
		if strings.HasPrefix(f.lines.Text(), "event:") {
			t.Fatal("an event was sent without the token")
		}
	}
	if err := f.lines.Err(); err != nil {
		t.Errorf("the stream did not end: %v", err)
	}
}

func TestEventsAndQueriesGoOnWhileClosenessIsBehind(t *testing.T) {
	s := newService(t, Access{})
	exchange{"POST /api/batches?wait=exact", "", "+ a b", 200, ""}.run(t, s)
	exchange{"POST /api/pause", "", "", 200, ""}.run(t, s)
	live := follow(t, s, "")
	post(t, s, "+ b c")
	post(t, s, "+ c d")
	live.expect("version", 2)
	resumed := follow(t, s, "3")
	exchange{"GET /api/vertex?id=d", "", "", 200, `{"version":3,"exact":false,"closeness_version":1,"vertex":"d","degree":1,"closeness":{"closeness":0,`}.run(t, s)
	exchange{"POST /api/resume", "", "", 200, ""}.run(t, s)
	live.expect("version", 3, `"top":{"version":3,`)
	post(t, s, "+ d e")
	resumed.expect("version", 4)
}

func TestStreamsOfEventsAreBounded(t *testing.T) {
	s := newService(t, Access{})
	s.listeners.Add(mostListeners)
	exchange{"GET /api/events", "", "", 429, "following"}.run(t, s)
	s.listeners.Add(-1)
	exchange{"HEAD /api/events", "", "", 200, ""}.run(t, s)
}

// Version n is a path of n edges from a, whose newest vertex is named n.
func TestConcurrentClientsNeverSeeAVersionGoBack(t *testing.T) {
	const batches = 150
	s := newService(t, Access{})
	exchange{"POST /api/batches?wait=exact", "", "+ a 1", 200, ""}.run(t, s)
	events := follow(t, s, "")
	// The highest that any client has been told, which holds for every request that begins later.
	var version, scored atomic.Int64
	raise := func(highest *atomic.Int64, to int64) {
		for old := highest.Load(); old < to && !highest.CompareAndSwap(old, to); {
			old = highest.Load()
		}
	}
	version.Store(1)
	var clients sync.WaitGroup
	defer clients.Wait()
	clients.Go(func() {
		for n := int64(2); n <= batches; n++ {
			exchange{"POST /api/batches", "", fmt.Sprintf("+ %d %d", n-1, n), 200, fmt.Sprintf(`{"version":%d}`, n)}.run(t, s)
			raise(&version, n)
		}
	})
	for _, route := range []string{"status", "closeness", "vertex?id=a", "vertex?id=NEWEST"} {
		clients.Go(func() {
			for version.Load() < batches && !t.Failed() {
				least, leastScored := version.Load(), scored.Load()
				var got struct {
					Version   int64
					Scored    int64 `json:"closeness_version"`
					Exact     bool
					Vertex    string
					Closeness struct{ Reached int64 }
					CC        struct{ Component string }
				}
				_, w := exchange{"GET /api/" + strings.Replace(route, "NEWEST", fmt.Sprint(least), 1), "", "", 200, ""}.run(t, s)
				err := json.Unmarshal(w.Body.Bytes(), &got)
				switch {
				case err != nil, got.Version < least, got.Scored < leastScored, got.Scored > got.Version, got.Exact && got.Scored != got.Version,
					got.Vertex != "" && got.CC.Component != "a",
					got.Vertex == "a" && got.Exact && got.Closeness.Reached != got.Version,
					got.Vertex != "" && got.Vertex != "a" && got.Scored < least && got.Closeness.Reached != 0:
					t.Errorf("after version %d with scores of %d, %s gave %.400s (%v)", least, leastScored, route, w.Body, err)
				}
				raise(&version, got.Version)
				raise(&scored, got.Scored)
				time.Sleep(200 * time.Microsecond) // closeness yields to queries, and must get its turn
			}
		})
	}
	for n := 2; n <= batches; n++ {
		events.expect("version", n)
		raise(&version, int64(n))
	}
}
