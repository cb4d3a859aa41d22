package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// noExitDelay stops the race detector from holding every process for a second.
const noExitDelay = "atexit_sleep_ms=0"

// TestMain puts this binary on the PATH as "coordinator", so tests run real processes.
func TestMain(m *testing.M) {
	if err := os.Setenv("GORACE", noExitDelay); err != nil {
		panic(err)
	}
	testscript.Main(m, map[string]func(){"coordinator": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", noExitDelay)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"refused": refused, "rejected": rejected, "path": writePath},
	})
}

// rejected ARGS runs the coordinator and requires exit status 2.
func rejected(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec("coordinator", args...); err == nil || err.Error() != "exit status 2" {
		ts.Fatalf("got %v, want exit status 2", err)
	}
}

// refused ARGS runs the coordinator and requires exit status 2 and one line of error.
func refused(ts *testscript.TestScript, negated bool, args []string) {
	rejected(ts, negated, args)
	if out, errs := ts.ReadFile("stdout"), ts.ReadFile("stderr"); out != "" || strings.Count(errs, "\n") != 1 {
		ts.Fatalf("printed %q and %q", out, errs)
	}
}

// writePath, as "path N FILE", writes a path of N vertices.
func writePath(ts *testscript.TestScript, _ bool, args []string) {
	n, err := strconv.Atoi(args[0])
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), pathGraph(n), 0o666))
}

func pathGraph(n int) []byte {
	var edges strings.Builder
	for v := 1; v < n; v++ {
		fmt.Fprintf(&edges, "v%d v%d\n", v-1, v)
	}
	return []byte(edges.String())
}
