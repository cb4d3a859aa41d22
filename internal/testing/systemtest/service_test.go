//go:build system

package systemtest

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
)

type server struct {
	cmd    *exec.Cmd
	stderr log
	url    string
}

var pageNotice = regexp.MustCompile(`page is at (\S+)/\n`)

// startServer returns once the server listens, which is before it is ready.
func startServer(t *testing.T, args ...string) *server {
	return startServerOf(t, build(t, ""), args...)
}

func startServerOf(t *testing.T, binary string, args ...string) *server {
	s := &server{cmd: exec.CommandContext(t.Context(), binary, append([]string{"serve", "--http=127.0.0.1:0", "--workers=2"}, args...)...)}
	s.cmd.Stderr = &s.stderr
	if err := s.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the server listens", func() bool {
		if text := s.stderr.String(); strings.Contains(text, "coordinator: ") {
			t.Fatal(text)
		}
		return pageNotice.MatchString(s.stderr.String())
	})
	s.url = pageNotice.FindStringSubmatch(s.stderr.String())[1]
	return s
}

// call returns the body of a successful answer. With a body to send, it posts.
func (s *server) call(path, key, body string) (string, bool) {
	method := map[bool]string{true: http.MethodGet, false: http.MethodPost}[body == ""]
	request, _ := http.NewRequest(method, s.url+path, strings.NewReader(body))
	request.Header.Set("Idempotency-Key", key)
	response, err := (&http.Client{Timeout: patience}).Do(request)
	if err != nil {
		return "", false
	}
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	return string(text), err == nil && response.StatusCode == http.StatusOK
}

type status struct {
	Version, Vertices, Edges int
	Exact                    bool
	Workers                  []struct{ PID int }
	Progress                 struct {
		Done int `json:"targets_done"`
	}
}

func (s *server) status(t *testing.T) (now status) {
	eventually(t, "the server is ready", func() bool {
		text, ok := s.call("/api/status", "", "")
		return ok && json.Unmarshal([]byte(text), &now) == nil
	})
	return now
}

// post requires a successful answer, and returns the version in it, if it has one.
func (s *server) post(t *testing.T, path, key, body string) int {
	t.Helper()
	var answer struct{ Version int }
	text, ok := s.call(path, key, body)
	if !ok || json.Unmarshal([]byte(text), &answer) != nil {
		t.Fatalf("%s answered %q; the server printed:\n%s", path, text, &s.stderr)
	}
	return answer.Version
}

// interrupt requires that Ctrl-C ends the server in good order.
func (s *server) interrupt(t *testing.T) {
	t.Helper()
	overdue := time.AfterFunc(patience, func() { _ = s.cmd.Process.Kill() })
	defer overdue.Stop()
	_ = s.cmd.Process.Signal(os.Interrupt)
	if err := s.cmd.Wait(); err != nil {
		t.Fatalf("%v: %s", err, &s.stderr)
	}
}

func (s *server) kill() {
	_ = s.cmd.Process.Kill()
	_ = s.cmd.Wait()
}

// Each batch adds a path of three new vertices, so the counts show one that is lost, repeated or torn.
func TestServiceSurvivesFiftyKills(t *testing.T) {
	const writers = 3
	state, rng := t.TempDir(), rand.New(rand.NewPCG(7, 7))
	var acknowledged [writers]int
	post := func(s *server, writer int) bool {
		name := fmt.Sprintf("%d.%d", writer, acknowledged[writer])
		_, ok := s.call("/api/batches", name, fmt.Sprintf("+ a%s b%[1]s 2\n+ b%[1]s c%[1]s 3\n", name))
		if ok {
			acknowledged[writer]++
		}
		return ok
	}
	total := func() int { return acknowledged[0] + acknowledged[1] + acknowledged[2] }
	for kill := range 50 {
		s := startServer(t, "--state", state)
		if kill%5 != 0 { // the others are killed while they start
			if now := s.status(t); now.Version < total() || now.Version > total()+writers || now.Vertices != 3*now.Version || now.Edges != 2*now.Version {
				t.Fatalf("after %d acknowledged batches and %d kills: %+v", total(), kill, now)
			}
		}
		var posting sync.WaitGroup
		for writer := range writers {
			posting.Go(func() {
				for n := 0; n < 100 && post(s, writer); {
					n++
				}
			})
		}
		time.Sleep(time.Duration(rng.IntN(50_000)) * time.Microsecond)
		s.kill()
		posting.Wait()
	}
	s := startServer(t, "--state", state, "--verify")
	s.status(t)
	for writer := range writers {
		post(s, writer) // perhaps a retry of one that is stored already
	}
	_, _ = s.call("/api/batches?wait=exact", "", "commit")
	if now := s.status(t); now.Version != total() || now.Edges != 2*total() || total() < 50 {
		t.Errorf("%d batches were acknowledged, and there is %+v", total(), now)
	}
	s.interrupt(t)
}

// A limit on the size of the server's files stands in for a full disk.
func TestServiceOutlastsAFullDisk(t *testing.T) {
	need(t, "prlimit")
	for _, durable := range []bool{false, true} {
		out := t.TempDir()
		args, wantVersion, wantLines := []string{"--analyses=cc", "--out", out}, 4, 3
		if durable {
			args, wantVersion = append(args, "--state", t.TempDir()), 2
		}
		s := startServer(t, args...)
		s.status(t)
		post := func(name, limit string) bool {
			command(t, "prlimit", fmt.Sprint("--pid=", s.cmd.Process.Pid), "--fsize="+limit+":")
			_, ok := s.call("/api/batches?wait=exact", name, "+ hub "+name)
			return ok
		}
		post("a", "unlimited")
		eventually(t, "version 1 is in the timeline", func() bool { return strings.Count(read(t, out, "timeline.jsonl"), "\n") == 2 })
		if b, c := post("b", "1"), post("c", "1"); b == durable || c == durable {
			t.Errorf("durable %v: on a full disk, batches were taken: %v, %v", durable, b, c)
		}
		if !post("d", "unlimited") || s.status(t).Edges != wantVersion {
			t.Errorf("durable %v: with room again, there is %+v: %s", durable, s.status(t), &s.stderr)
		}
		s.interrupt(t)
		lines, notices := strings.Count(read(t, out, "timeline.jsonl"), "\n"), strings.Count(s.stderr.String(), "it lacks the versions from 2 ")
		if lines < wantLines || (notices == 1) == durable {
			t.Errorf("durable %v: %d lines in the timeline, after %s", durable, lines, &s.stderr)
		}
	}
}

func TestServiceResumesClosenessOnOtherWorkers(t *testing.T) {
	binary, state, want, got := build(t, ""), t.TempDir(), t.TempDir(), t.TempDir()
	graph := want + "/grid.txt"
	command(t, binary, "generate", "grid", "--rows=150", "--cols=150", "--weights=1-9", "--out", graph)
	s := startServer(t, graph, "--state", state, "--analyses=closeness")
	eventually(t, "some targets are done", func() bool { return s.status(t).Progress.Done > 0 })
	s.call("/api/pause", "", ".")
	s.kill()
	if output := command(t, binary, "run", graph, "--state", state, "--workers=3", "--out", got); !strings.Contains(output, "targets finished") {
		t.Errorf("nothing was resumed: %s", output)
	}
	command(t, binary, "run", graph, "--analyses=closeness", "--out", want)
	if read(t, got, "closeness.csv") != read(t, want, "closeness.csv") {
		t.Error("the resumed results differ")
	}
}
