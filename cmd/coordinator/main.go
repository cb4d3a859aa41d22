// Command coordinator analyses graphs: it reads one, starts workers and writes their results.
package main

import (
	"os"

	"github.com/tidegraph/tidegraph/internal/front/cli"
)

func main() {
	os.Exit(cli.CoordinatorMain())
}
