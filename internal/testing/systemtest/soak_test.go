//go:build system && linux

package systemtest

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

var (
	soakTime  = flag.Duration("soak", 0, "how long TestSoak runs")
	firstSeed = flag.Uint64("seed", 1, "the first seed of TestSoak")
)

func TestSoak(t *testing.T) {
	if *soakTime == 0 {
		t.Skip("run it with make soak")
	}
	// A large run takes about ten times as long as a small one, so the large ones get two thirds of the time.
	const largeEvery, mostFailures = 5, 5
	binary, seed := build(t, ""), *firstSeed
	kills, failures := 0, 0
	coverage := make([]pathCount, len(largeKinds))
	for end := time.Now().Add(*soakTime); time.Now().Before(end) && failures < mostFailures; seed++ {
		rng := rand.New(rand.NewPCG(seed, 0))
		if seed%largeEvery == 0 {
			i := seed / largeEvery % uint64(len(largeKinds))
			passed := t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
				r := newLargeRun(t, largeKinds[i], rng)
				r.soak()
				kills += r.kills
				coverage[i].add(r.tookPath)
			})
			if !passed {
				failures++
			}
			continue
		}
		dir := t.TempDir()
		killed, err := soak(t, binary, dir, rng)
		kills += killed
		if err != nil {
			failures++
			t.Errorf("seed %d: %v", seed, err)
		}
		_ = os.RemoveAll(dir)
	}
	t.Logf("%d runs, in which %d workers were killed", seed-*firstSeed, kills)
	for i, kind := range largeKinds {
		coverage[i].report(t, kind)
	}
}

// churn returns batches over vertices named by numbers, of which some are new.
func churn(rng *rand.Rand, edges []string, weights []string) (stream string, batches int) {
	batches = rng.IntN(12)
	for range batches {
		for range []int{1, 1, 3, 20, 300}[rng.IntN(5)] {
			ends := strings.Fields(edges[rng.IntN(len(edges))])[:2]
			if rng.IntN(3) == 0 {
				ends[1] = strconv.Itoa(rng.IntN(len(edges)))
			}
			switch draw := rng.IntN(50); {
			case draw == 0:
				stream += fmt.Sprintln("-", ends[0])
			case draw < 25:
				stream += fmt.Sprintln("-", ends[0], ends[1])
			default:
				stream += fmt.Sprintln("+", ends[0], ends[1], weights[rng.IntN(len(weights))])
			}
		}
		stream += "commit\n"
	}
	return stream, batches
}

// soak makes one run with --verify, and kills some of its workers meanwhile.
func soak(t *testing.T, binary, dir string, rng *rand.Rand) (kills int, err error) {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	shape := pick("ba --vertices 40", "ba --vertices 1300 --degree 2", "ba --vertices 2500 --degree 1", "rmat --scale 10 --degree 3",
		"grid --rows 30 --cols 40", "grid --rows 2 --cols 400", "grid --rows 5 --cols 5")
	weights := strings.Fields(pick("1", "1", "1", "1 2 30 100", "0 0 1 2", "0.1 0.25 7", "1e-20 0.9 0.3333333333333333", "1 250 70000 5e9"))
	var edges []string
	for line := range strings.Lines(command(t, append([]string{binary, "generate"}, strings.Fields(fmt.Sprint(shape, " --seed ", rng.IntN(1000)))...)...)) {
		if ends := strings.Fields(line); line[0] != '#' {
			edges = append(edges, fmt.Sprintln(ends[rng.IntN(2)], ends[0], weights[0]), fmt.Sprintln(ends[0], ends[1], weights[rng.IntN(len(weights))]))
		}
	}
	if rng.IntN(5) == 0 {
		weights = append(weights, pick("0", "0.5", "300"))
	}
	stream, batches := churn(rng, edges, weights)
	args := strings.Fields(strings.Join([]string{
		"--verify --workers", pick("1", "2", "2", "3", "5"), "--threads", pick("1", "2", "3"), "--schedule", pick("pairwise", "ring", "serial"),
		"--groups", pick("1", "1", "2", "auto"), pick("", "", "--strategy update", "--strategy recompute", "--method closeness=cover", "--method closeness=tiles",
			"--method cc=rooted-tree,mst=rooted-tree,bcc=cycles,sssp=buckets", "--method cc=levels,mst=link-cut,bcc=search"),
		"--direction", pick("out", "in"),
		pick("--directed", "--undirected"), pick("", "", "--memory 1KiB", "--memory 1MiB", "--memory 4MiB"), pick("", "", "--pace 1us", "--pace 3ms", "--pace 40ms"),
	}, " "))
	if rng.IntN(4) == 0 {
		args = append(args, "--state", filepath.Join(dir, "state"))
	}
	graph, updates := write(t, filepath.Join(dir, "graph.txt"), strings.Join(edges, "")), write(t, filepath.Join(dir, "updates.txt"), stream)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd, output := exec.CommandContext(ctx, binary, append([]string{"run", graph, "--updates", updates, "--out", dir}, args...)...), new(log)
	cmd.Stdout, cmd.Stderr = output, output
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	for range max(rng.IntN(5)-1, 0) {
		time.Sleep(time.Duration(40+rng.IntN(300)) * time.Millisecond)
		if killWorker(cmd, rng.Int()) {
			kills++
		}
	}
	err = cmd.Wait()
	if err == nil && (!strings.Contains(read(t, dir, "summary.json"), `"exact": true`) || strings.Count(read(t, dir, "timeline.jsonl"), "\n") != batches+1) {
		err = fmt.Errorf("the results are not exact, or the timeline lacks its %d lines", batches+1)
	}
	if err != nil {
		return kills, fmt.Errorf("%s with weights %v and %v: %w\n%s", shape, weights, args, err, output)
	}
	return kills, nil
}

// killWorker kills the child that a random number chooses, and reports whether there was one.
// The coordinator must not have been waited for, so that its id is still its own.
func killWorker(coordinator *exec.Cmd, choice int) bool {
	workers := children(coordinator.Process.Pid)
	return len(workers) > 0 && syscall.Kill(workers[choice%len(workers)], syscall.SIGKILL) == nil
}

func children(parent int) (ids []int) {
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range paths {
		stat, _ := os.ReadFile(path)
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) > 1 && fields[0] != "Z" && fields[1] == strconv.Itoa(parent) {
			id, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			ids = append(ids, id)
		}
	}
	return ids
}
