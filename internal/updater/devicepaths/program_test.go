//go:build opencl

package devicepaths

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// execute runs a command, and returns all that it printed and its exit status.
func execute(t *testing.T, args ...string) (string, int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return string(output), cmd.ProcessState.ExitCode()
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	output, status := execute(t, args...)
	if status != 0 {
		t.Fatalf("%q ended with status %d:\n%s", args, status, output)
	}
	return output
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// withoutParents returns the rows of sssp.csv without their last column, where ties may fall either way.
func withoutParents(t *testing.T, folder string) (rows []string) {
	for row := range strings.Lines(read(t, folder, "sssp.csv")) {
		rows = append(rows, row[:strings.LastIndexByte(row, ',')])
	}
	return rows
}

func TestTheBuiltProgram(t *testing.T) {
	folder := t.TempDir()
	in := func(name string) string { return filepath.Join(folder, name) }
	program := in("coordinator")
	succeed(t, "go", "build", "-tags", "opencl", "-o", program, "../../../cmd/coordinator")
	succeed(t, program, "generate", "ba", "--vertices=2000", "--degree=3", "--weights=1-1000", "--out", in("graph.txt"))
	succeed(t, program, "generate", "updates", in("graph.txt"), "--batches=5", "--size=300", "--weights=1-1000", "--out", in("updates.txt"))
	plain := []string{program, "run", in("graph.txt"), "--analyses=sssp", "--workers=2"}
	forced := append(slices.Clone(plain), "--method=sssp=opencl")

	for _, directed := range []string{"--directed=false", "--directed=true"} {
		t.Run("equals the CPU with "+directed, func(t *testing.T) {
			cpu, device := t.TempDir(), t.TempDir()
			more := []string{directed, "--source=0", "--source=1500", "--source=1999", "--updates", in("updates.txt"), "--verify", "--out"}
			if output := succeed(t, slices.Concat(plain, more, []string{cpu})...); strings.Contains(output, "OpenCL device") {
				t.Errorf("auto chose the device:\n%s", output)
			}
			if output := succeed(t, slices.Concat(forced, more, []string{device})...); !strings.Contains(output, "sssp runs on the OpenCL device") {
				t.Errorf("it names no device:\n%s", output)
			}
			if !slices.Equal(withoutParents(t, cpu), withoutParents(t, device)) {
				t.Error("the distances differ")
			}
			if timeline := read(t, device, "timeline.jsonl"); strings.Count(timeline, `"method":"opencl"`) != 3*5 {
				t.Errorf("the timeline is\n%s", timeline)
			}
		})
	}

	fails := func(t *testing.T, want string, args ...[]string) {
		t.Helper()
		output, status := execute(t, slices.Concat(args...)...)
		if status != 1 && status != 2 || strings.Count(output, want) != 1 || strings.Contains(output, "lost a worker") {
			t.Errorf("got status %d, and want 1 or 2 and %q once, in\n%s", status, want, output)
		}
		t.Log(output)
	}
	t.Run("no platform", func(t *testing.T) {
		fails(t, "there is no OpenCL platform", []string{"env", "OCL_ICD_VENDORS=" + t.TempDir()}, forced)
	})
	t.Run("no device", func(t *testing.T) {
		if _, err := os.Stat("/etc/OpenCL/vendors/pocl.icd"); err != nil {
			t.Skip("PoCL is not installed")
		}
		fails(t, "there is no OpenCL device", []string{"env", "OCL_ICD_VENDORS=pocl.icd", "POCL_DEVICES=none"}, forced)
	})
	t.Run("no double precision", func(t *testing.T) {
		succeed(t, "cc", "-shared", "-fPIC", "-o", in("no_doubles.so"), "testdata/no_doubles.c", "-ldl")
		fails(t, "has no double precision", []string{"env", "LD_PRELOAD=" + in("no_doubles.so")}, forced)
	})
	t.Run("too little memory for the graph", func(t *testing.T) {
		needOclgrind(t)
		fails(t, "has too little memory", []string{"oclgrind", "--global-mem-size", "100000"}, forced)
	})
	t.Run("too little memory for a batch", func(t *testing.T) {
		needOclgrind(t)
		batches := []byte("+ a c\ncommit\n")
		for v := range 5000 {
			batches = fmt.Appendf(batches, "+ a %d\n", v)
		}
		for name, text := range map[string][]byte{"small.txt": []byte("a b\n"), "large.txt": batches} {
			if err := os.WriteFile(in(name), text, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		small := []string{"oclgrind", "--global-mem-size", "100000", program, "run", in("small.txt"), "--analyses=sssp", "--method=sssp=opencl"}
		succeed(t, small...)
		fails(t, "has too little memory", small, []string{"--updates", in("large.txt")})
	})
	t.Run("a build without the tag", func(t *testing.T) {
		succeed(t, "go", "build", "-o", in("untagged"), "../../../cmd/coordinator")
		fails(t, "make opencl", []string{in("untagged")}, forced[1:])
	})
}
