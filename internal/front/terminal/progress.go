package terminal

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress is a bar with the time left. Anywhere but on a terminal it shows nothing.
type Progress struct {
	terminal io.Writer                // nil when nothing is shown
	bar      *progressbar.ProgressBar // nil while hidden
}

// NewProgress returns a hidden bar for w.
func NewProgress(w io.Writer) *Progress {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return &Progress{}
	}
	return &Progress{terminal: w}
}

const barSteps = 10_000

// Show draws the bar, with the time left unless that is 0. A terminal that cannot be
// written to is no reason to stop a run.
func (p *Progress) Show(title string, done, total int, left time.Duration) {
	if p.terminal == nil || total == 0 {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
		)
	}
	if left > 0 {
		title += ", " + (left.Truncate(time.Second) + time.Second).String() + " left"
	}
	p.bar.Describe(title)
	// A full bar would count as finished and never move again.
	_ = p.bar.Set(min(done*barSteps/total, barSteps-1))
}

// Hide erases the bar until the next Show.
func (p *Progress) Hide() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
