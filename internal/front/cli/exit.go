package cli

import (
	"errors"
	"fmt"

	"github.com/tidegraph/tidegraph/internal/app"
)

// The exit statuses of both binaries.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// usageErrorf is fmt.Errorf for an error that exits with status 2.
var usageErrorf = app.Refusef

// exitStatus returns that of a command which has failed.
func exitStatus(err error) int {
	if _, ok := errors.AsType[app.Refusal](err); ok {
		return exitUsage
	}
	return exitFailed
}

// passedOn is the exit status of a child that has said what there is to say.
type passedOn int

func (p passedOn) Error() string { return fmt.Sprintf("exit status %d", int(p)) }
