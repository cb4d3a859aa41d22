package auto_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tidegraph/tidegraph/internal/base/auto"
	"github.com/tidegraph/tidegraph/shared"
)

const build, step auto.Work = 100_000_000, 500_000

// follow returns the mean work, in builds, of batches whose repairs would cost so many builds each, and how many are rebuilt.
func follow(strategy shared.Strategy, costs []float64) (mean float64, rebuilt int) {
	m := auto.New(strategy)
	var total auto.Work
	for _, cost := range costs {
		repaired := m.Begin(build)
		for repaired && float64(m.Spent()) < cost*float64(build) {
			repaired = m.Spend(step)
		}
		if total += m.Spent(); !repaired {
			total, rebuilt = total+build, rebuilt+1
		}
		m.End(repaired)
	}
	return float64(total) / float64(build) / float64(len(costs)), rebuilt
}

func TestForcedStrategiesNeverChoose(t *testing.T) {
	if mean, rebuilt := follow(shared.Update, []float64{50, 50}); mean != 50 || rebuilt != 0 {
		t.Errorf("update took %v builds and rebuilt %d batches", mean, rebuilt)
	}
	if mean, rebuilt := follow(shared.Recompute, []float64{0, 0}); mean != 1 || rebuilt != 2 {
		t.Errorf("recompute took %v builds and rebuilt %d batches", mean, rebuilt)
	}
}

func TestAutoStaysNearTheBetterStrategy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	streams := [][]float64{slices.Concat(slices.Repeat([]float64{9}, 30), slices.Repeat([]float64{0.3}, 70))}
	for _, cost := range []float64{0.001, 0.5, 0.95, 1.1, 2.1, 4, 100} {
		streams = append(streams, slices.Repeat([]float64{cost}, 10), slices.Repeat([]float64{cost, 0.001}, 50), slices.Repeat([]float64{cost, 0, 0, 0, 0}, 20))
		varied := make([]float64, 200)
		for i := range varied {
			varied[i] = cost * random.ExpFloat64()
		}
		streams = append(streams, varied)
	}
	for _, costs := range streams {
		update, _ := follow(shared.Update, costs)
		if mean, _ := follow(shared.Auto, costs); mean > 1.5*min(update, 1) || mean > 1.21+2/float64(len(costs)) {
			t.Errorf("auto takes %.2f builds and update %.2f on %d batches that begin with %.3g", mean, update, len(costs), costs[:4])
		}
	}
}

func TestCheapBatchesAreRepairedAmongCostlyOnes(t *testing.T) {
	if _, rebuilt := follow(shared.Auto, slices.Repeat([]float64{9, 9, 9, 9, 9, 9, 9, 9, 9, 0.05}, 10)); rebuilt != 90 {
		t.Errorf("%d batches were rebuilt, want the 90 costly ones", rebuilt)
	}
}

func TestAForecastSavesTheAttempt(t *testing.T) {
	m, forced := auto.New(shared.Auto), auto.New(shared.Update)
	m.Begin(build)
	forced.Begin(build)
	if !m.Worth(build/2) || m.Worth(2*build) || !forced.Worth(2*build) {
		t.Error("only auto should decline, and only a repair that costs more than a build")
	}
}
