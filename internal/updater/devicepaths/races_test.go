//go:build opencl

package devicepaths

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/internal/testing/graphtest"
	"github.com/tidegraph/tidegraph/internal/updater/opencl"
)

// simulated names the variable that tells a test it is on Oclgrind, and which race to plant.
const simulated = "TIDEGRAPH_TEST_OCLGRIND"

// plants are replacements in the kernels.
var plants = map[string][2]string{
	"none":              {},
	"lowering at once":  {"pulled[i] = best;", "pulled[i] = best; distance[v] = fmin(best, distance[v]);"},
	"a missing barrier": {"pull_step(ARGUMENTS);\n\t\tbarrier(CLK_GLOBAL_MEM_FENCE);", "pull_step(ARGUMENTS);"},
}

func needOclgrind(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("oclgrind"); err != nil {
		t.Skip("oclgrind is not installed")
	}
}

// Oclgrind exits with 0 whatever it finds, so its log decides.
func TestOclgrindReportsOnlyPlantedRaces(t *testing.T) {
	needOclgrind(t)
	for plant := range plants {
		t.Run(plant, func(t *testing.T) {
			t.Parallel()
			log := filepath.Join(t.TempDir(), "log")
			cmd := exec.Command("oclgrind", "--data-races", "--uniform-writes", "--check-api", "--max-errors", "5", "--log", log,
				os.Args[0], "-test.v", "-test.run=^TestOnOclgrind$")
			cmd.Env = append(os.Environ(), simulated+"="+plant)
			output, failure := cmd.CombinedOutput()
			reports, err := os.ReadFile(log)
			switch {
			case err != nil:
				t.Fatalf("%v\n%s", err, output)
			case plant == "none" && (failure != nil || len(reports) > 0 || !strings.Contains(string(output), "--- PASS")):
				t.Errorf("%v\n%s\n%s", failure, output, reports)
			case plant != "none" && !strings.Contains(string(reports), "data race"):
				t.Errorf("the race was not found\n%s\n%s", output, reports)
			}
		})
	}
}

// This small case runs every kernel, and the wide ones on several work-groups.
func TestOnOclgrind(t *testing.T) {
	name := os.Getenv(simulated)
	if name == "" {
		t.Skip("TestOclgrindReportsOnlyPlantedRaces runs this")
	}
	device, err := opencl.Open(strings.Replace(adjacencyKernels+treeKernels, plants[name][0], plants[name][1], 1))
	if err != nil || !strings.Contains(device.String(), "Oclgrind") {
		t.Fatalf("opened %v with the error %v", device, err)
	}
	for _, directed := range []bool{false, true} {
		random, weights := rand.New(rand.NewPCG(3, 4)), graphtest.OneOf(0, 1, 2, 5)
		g := randomGraph(random, 150, 500, directed, weights)
		if name != "none" {
			build(t, device, g, 0, narrowFrontier)
			return
		}
		churn := graphtest.Churn{Random: random, Bound: 220, Edges: 3000, Weights: weights}
		follow(t, device, g, 0, func(yield func(graph.Delta) bool) {
			_ = yield(g.Apply(churn.Batch(g, 30), 1)) && yield(g.Apply(churn.Batch(g, 500), 1)) && yield(g.Apply([]graph.Change{graphtest.Remove(0)}, 1))
		}, 0, narrowFrontier)
	}
}
