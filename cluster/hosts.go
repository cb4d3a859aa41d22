package cluster

import (
	"bufio"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// mostSlots bounds the workers on one host.
const mostSlots = 4096

// hostName admits host names, addresses and user@host, and nothing that a shell or ssh could take for more.
var hostName = regexp.MustCompile(`^([A-Za-z0-9_][A-Za-z0-9._-]*@)?[A-Za-z0-9_:][A-Za-z0-9._:-]*$`)

// Host is a machine, and how many workers it takes.
type Host struct {
	Name  string
	Slots int
}

// ReadHosts reads a file in the syntax of Open MPI's hostfile: on each line a host, then
// optionally slots=N. A host without slots has one for each time that it is listed.
func ReadHosts(path string) ([]Host, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	var hosts []Host
	lines, line := bufio.NewScanner(file), 0
	for lines.Scan() {
		line++
		text, _, _ := strings.Cut(strings.TrimPrefix(lines.Text(), "\ufeff"), "#")
		if strings.TrimSpace(text) == "" {
			continue
		}
		host, err := parseHost(text)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, line, err)
		}
		if i := slices.IndexFunc(hosts, func(h Host) bool { return h.Name == host.Name }); i >= 0 {
			hosts[i].Slots += host.Slots
		} else {
			hosts = append(hosts, host)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s:%d: %w", path, line+1, err)
	}
	if len(hosts) == 0 {
		return nil, fmt.Errorf("%s names no host; write one on each line", path)
	}
	return hosts, nil
}

var aroundEquals = regexp.MustCompile(`\s*=\s*`)

func parseHost(text string) (Host, error) {
	words := strings.Fields(aroundEquals.ReplaceAllString(text, "="))
	host := Host{Name: words[0], Slots: 1}
	if !hostName.MatchString(host.Name) {
		return host, fmt.Errorf("%q is no host name; for anything unusual, use an alias from your ssh configuration", host.Name)
	}
	for _, word := range words[1:] {
		key, value, _ := strings.Cut(word, "=")
		n, err := strconv.Atoi(value)
		switch {
		case !slices.Contains([]string{"slots", "max_slots", "max-slots"}, key):
			return host, fmt.Errorf("%q is not understood; write slots=N", word)
		case err != nil || n < 1 || n > mostSlots:
			return host, fmt.Errorf("%s must be from 1 to %d, not %q", key, mostSlots, value)
		case key == "slots":
			host.Slots = n
		}
	}
	return host, nil
}

// Assign returns the hosts with as many slots in all as there are workers. Each host takes a
// worker in turn while it has slots left, and all start again if that is not enough.
func Assign(hosts []Host, workers int) []Host {
	assigned := slices.Clone(hosts)
	most := 0
	for i := range assigned {
		assigned[i].Slots, most = 0, max(most, hosts[i].Slots)
	}
	for turn := 0; workers > 0 && most > 0; turn++ {
		for i := range assigned {
			if workers > 0 && turn%most < hosts[i].Slots {
				assigned[i].Slots++
				workers--
			}
		}
	}
	return slices.DeleteFunc(assigned, func(h Host) bool { return h.Slots == 0 })
}
