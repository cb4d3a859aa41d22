package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/tidegraph/tidegraph/internal/base/loopclock"
)

// cost is what some work took.
type cost struct {
	Seconds float64 `json:"seconds"`
	CPU     float64 `json:"cpu"`
	// InLoops is the part of Seconds in loops that several threads shared.
	InLoops float64 `json:"in_loops"`
	// Joules is 0 where the kernel's power counters cannot be read.
	Joules float64 `json:"joules"`
}

// add makes c the mean of so many costs, once it has been given them all.
func (c *cost) add(other cost, count int) {
	n := float64(count)
	*c = cost{c.Seconds + other.Seconds/n, c.CPU + other.CPU/n, c.InLoops + other.InLoops/n, c.Joules + other.Joules/n}
}

// measure gives work its number of threads. Zero means two that take turns on one core.
func measure(threads int, work func(threads int)) cost {
	if threads == 0 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		threads = 2
	}
	joules, cpu, inLoops, began := energy(), cpuSeconds(), loopclock.Total(), time.Now()
	work(threads)
	// A counter that has wrapped round tells nothing.
	return cost{time.Since(began).Seconds(), cpuSeconds() - cpu, (loopclock.Total() - inLoops).Seconds(), max(energy()-joules, 0)}
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	must(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// energy adds up the counters of the processor packages, in Linux's power capping framework. Other zones overlap those.
func energy() (joules float64) {
	zones, _ := filepath.Glob("/sys/class/powercap/intel-rapl:?")
	for _, zone := range zones {
		name, _ := os.ReadFile(filepath.Join(zone, "name"))
		text, _ := os.ReadFile(filepath.Join(zone, "energy_uj"))
		if micro, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil && strings.HasPrefix(string(name), "package") {
			joules += micro / 1e6
		}
	}
	return joules
}
