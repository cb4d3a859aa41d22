package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime/pprof"
)

// profileVariable holds a path prefix. Workers inherit it, so every process
// writes a CPU profile of its own.
const profileVariable = "TIDEGRAPH_CPUPROFILE"

// profiled runs action, under the CPU profiler if the environment asks for it.
func profiled(command string, action func() error) (err error) {
	prefix := os.Getenv(profileVariable)
	if prefix == "" {
		return action()
	}
	file, err := os.Create(fmt.Sprintf("%s.%s.%d.pprof", prefix, command, os.Getpid()))
	if err != nil {
		return usageErrorf("%s: %w", profileVariable, err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if err := pprof.StartCPUProfile(file); err != nil {
		return err
	}
	defer pprof.StopCPUProfile()
	return action()
}
