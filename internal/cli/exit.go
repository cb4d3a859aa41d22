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
