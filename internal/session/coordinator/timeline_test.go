package coordinator

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

func TestAPauseDoesNotLengthenTheTimeLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var line timeline
		line.start(nil, nil, true, false)
		_ = line.open(Line{}, time.Now(), time.Now())
		for _, step := range []struct {
			after  time.Duration
			status Status
		}{
			{time.Second, Status{Progress: driver.Progress{TargetsDone: 1, Targets: 5}, Paused: true}},
			{time.Hour, Status{Progress: driver.Progress{TargetsDone: 1, Targets: 5}}},
			{time.Second, Status{Progress: driver.Progress{TargetsDone: 2, Targets: 5}}},
		} {
			time.Sleep(step.after)
			_ = line.observe(step.status)
		}
		status := line.latest()
		if left, _ := status.TimeLeft(); left != 3*time.Second {
			t.Errorf("%v is left, want 3s", left)
		}
	})
}
