// Command worker is one member of a Tidegraph cluster.
package main

import (
	"os"

	"github.com/tidegraph/tidegraph/internal/front/cli"
)

func main() {
	os.Exit(cli.WorkerMain())
}
