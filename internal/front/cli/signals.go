package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/tidegraph/tidegraph/internal/app"
)

var errAborted = errors.New("aborted by a second interrupt")

// watchSignals returns a context that ends at the second SIGINT, SIGTERM or SIGUSR1, and within it
// one that ends at the first. SIGUSR1 is what Slurm can send before a time limit. A third signal kills the process.
func watchSignals(parent context.Context) (aborted, interrupted context.Context, restore func()) {
	aborted, abort := context.WithCancelCause(parent)
	interrupted, stop := context.WithCancelCause(aborted)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGUSR1)
	arrives := func() bool {
		select {
		case <-signals:
			return true
		case <-aborted.Done():
			return false
		}
	}
	go func() {
		defer signal.Stop(signals)
		if arrives() {
			stop(app.Interrupt)
		}
		if arrives() {
			abort(errAborted)
		}
	}()
	return aborted, interrupted, func() { abort(nil) }
}

// onHangUp calls reload at each SIGHUP, until stop is called.
func onHangUp(reload func()) (stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGHUP)
	go func() {
		for range signals {
			reload()
		}
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
	}
}
