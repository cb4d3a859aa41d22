package cli

import (
	"errors"
	"fmt"
)

// The exit statuses of both binaries.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// usageError is a fault in the command line or the input, which the user can mend.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usageErrorf is fmt.Errorf for an error that exits with status 2.
func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

func exitStatus(err error) int {
	if err == nil {
		return exitDone
	}
	if _, ok := errors.AsType[usageError](err); ok {
		return exitUsage
	}
	return exitFailed
}

// passedOn is the exit status of a child that has said what there is to say.
type passedOn int

func (p passedOn) Error() string { return fmt.Sprintf("exit status %d", int(p)) }
