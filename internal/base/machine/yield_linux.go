package machine

import "golang.org/x/sys/unix"

// backgroundNiceness leaves a thread about a tenth of a core that another wants too, so that it never starves.
const backgroundNiceness = 10

// lowerThreadPriority relies on Linux keeping a niceness for each thread. A refusal costs only latency.
func lowerThreadPriority() {
	_ = unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), backgroundNiceness)
}
