package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/tidegraph/tidegraph/internal/front/terminal"
	"github.com/tidegraph/tidegraph/internal/session/coordinator"
)

// supervisionFlags are for a program that runs this one, as the Python package does.
type supervisionFlags struct {
	progressLines bool
	parent        int
}

func (f *supervisionFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.progressLines, "progress-lines", false, "in place of the bar, print lines \"progress: VERSION DONE TARGETS SECONDS-LEFT\"")
	cmd.Flags().IntVar(&f.parent, "parent", 0, "exit at once when the parent process, whose id is `PID`, has ended")
}

// followParent looks a few times a second. Linux's signal for a parent's death would come when the
// thread that started this process ends, and a pipe would be held open by the parent's other children.
func (f *supervisionFlags) followParent() {
	if f.parent == 0 {
		return
	}
	go func() {
		for os.Getppid() == f.parent {
			time.Sleep(100 * time.Millisecond)
		}
		fmt.Fprintf(os.Stderr, "coordinator: process %d has ended, or is not this one's parent\n", f.parent)
		os.Exit(exitFailed)
	}()
}

// progress returns what shows it. Quick versions get none, since they would only make it flicker.
func (f *supervisionFlags) progress(stderr io.Writer) (show func(coordinator.Status), hide func()) {
	const noticeable = 200 * time.Millisecond
	bar := terminal.NewProgress(stderr)
	var printed time.Time
	return func(status coordinator.Status) {
		left, _ := status.TimeLeft() // 0 while it is unknown
		switch {
		case status.Exact || status.Paused || status.Elapsed < noticeable:
			bar.Hide()
		case !f.progressLines:
			bar.Show(fmt.Sprintf("closeness of version %d", status.Version), status.TargetsDone, status.Targets, left)
		case time.Since(printed) > noticeable:
			printed = time.Now()
			_, _ = fmt.Fprintf(stderr, "progress: %d %d %d %.1f\n", status.Version, status.TargetsDone, status.Targets, left.Seconds())
		}
	}, bar.Hide
}
