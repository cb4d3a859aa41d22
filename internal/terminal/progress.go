package terminal

import (
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress is a bar with the time left. Anywhere but on a terminal it shows nothing.
type Progress struct {
	bar *progressbar.ProgressBar // nil when nothing is shown
}

// NewProgress starts a bar on w.
func NewProgress(w io.Writer, title string) *Progress {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return &Progress{}
	}
	return &Progress{progressbar.NewOptions(barSteps,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(title),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetPredictTime(true),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionClearOnFinish(),
	)}
}

const barSteps = 10_000

// Set moves the bar. A terminal that cannot be written to is no reason to stop a run.
func (p *Progress) Set(done, total int) {
	if p.bar != nil && total > 0 {
		_ = p.bar.Set(done * barSteps / total)
	}
}

// Close erases the bar.
func (p *Progress) Close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
