package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// mostSlots bounds the workers on one host.
const mostSlots = 4096

// hostName admits host names, addresses and user@host, and nothing that a shell or ssh could take for more.
// hostWithPort is the form in which ssh takes them with a port.
var (
	hostName     = regexp.MustCompile(`^([A-Za-z0-9_][A-Za-z0-9._-]*@)?[A-Za-z0-9_:][A-Za-z0-9._:-]*$`)
	hostWithPort = regexp.MustCompile(`^ssh://([A-Za-z0-9_][A-Za-z0-9._-]*@)?([A-Za-z0-9_][A-Za-z0-9._-]*|\[[0-9A-Fa-f:.]+\]):\d+$`)
)

// Host is a machine, and how many workers it takes.
type Host struct {
	Name  string
	Slots int
}

// largestHostfile is many times what the largest cluster needs.
const largestHostfile = 4 << 20

var (
	hostComment  = regexp.MustCompile(`#.*|//.*|(?s:/\*.*?\*/)`)
	aroundEquals = regexp.MustCompile(`\s*=\s*`)
	hostAndCount = regexp.MustCompile(`^([^:]+):([^:]*)$`) // an IPv6 address has more colons

	slotsKey    = regexp.MustCompile(`^(slots|cpu|count)$`)
	maxSlotsKey = regexp.MustCompile(`^(max[-_](slots|cpu|count)|(slots|cpu|count)[-_]max)$`)
	userKey     = regexp.MustCompile(`^user([-_]?name)?$`)
	// hardwareKey matches what says where to bind processes, which workers are not.
	hardwareKey = regexp.MustCompile(`^(boards|sockets([-_]per[-_]board)?|cores([-_]per[-_]socket)?|cpu[-_]set|binding)$`)
)

// ReadHosts reads a hostfile of Open MPI or MPICH: on each line a host, then optionally slots=N, max_slots=N, username=NAME
// or port=N. A line may also be host:N, or ^host to leave one out. A host with no count has one slot for each
// time that it is listed. One with a user is named user@host, and one with a port ssh://user@host:port.
func ReadHosts(path string) ([]Host, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	content, err := io.ReadAll(io.LimitReader(file, largestHostfile+1))
	if err != nil {
		return nil, err
	}
	if len(content) > largestHostfile {
		return nil, fmt.Errorf("%s has more than %d MiB, so it is no hostfile", path, largestHostfile>>20)
	}
	text := hostComment.ReplaceAllStringFunc(strings.TrimPrefix(string(content), "\ufeff"), func(comment string) string {
		return " " + strings.Repeat("\n", strings.Count(comment, "\n"))
	})
	var lines []hostLine
	excluded := map[string]bool{}
	for i, text := range strings.Split(text, "\n") {
		if text = strings.TrimSpace(text); text == "" {
			continue
		}
		text, exclude := strings.CutPrefix(text, "^")
		line, err := parseHost(text)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
		lines, excluded[line.host] = append(lines, line), exclude || excluded[line.host]
	}
	var hosts []Host
	index := map[string]int{}
	for _, line := range lines {
		if i, listed := index[line.name()]; listed {
			hosts[i].Slots += line.slots
		} else if !excluded[line.host] {
			index[line.name()], hosts = len(hosts), append(hosts, Host{line.name(), line.slots})
		}
	}
	if len(hosts) == 0 {
		return nil, fmt.Errorf("%s names no host; write one on each line", path)
	}
	return hosts, nil
}

type hostLine struct {
	user, host  string
	port, slots int
}

func (l hostLine) name() string {
	user := ""
	if l.user != "" {
		user = l.user + "@"
	}
	if l.port != 0 {
		return "ssh://" + user + net.JoinHostPort(l.host, strconv.Itoa(l.port))
	}
	return user + l.host
}

func parseHost(text string) (line hostLine, err error) {
	words := strings.Fields(aroundEquals.ReplaceAllString(text, "="))
	if len(words) == 0 {
		return line, errors.New("a host must follow ^")
	}
	if match := hostAndCount.FindStringSubmatch(words[0]); match != nil {
		words = append([]string{match[1], "slots=" + match[2]}, words[1:]...)
	}
	if !hostName.MatchString(words[0]) {
		return line, fmt.Errorf("%q is no host name; for anything unusual, use an alias from your ssh configuration", words[0])
	}
	if line.host = words[0]; strings.Contains(line.host, "@") {
		line.user, line.host, _ = strings.Cut(line.host, "@")
	}
	most := 0
	for _, word := range words[1:] {
		key, value, _ := strings.Cut(word, "=")
		number := func(limit int) int {
			n, bad := strconv.Atoi(value)
			if bad != nil || n < 1 || n > limit {
				err = fmt.Errorf("%s must be from 1 to %d, not %q", key, limit, value)
			}
			return n
		}
		switch {
		case slotsKey.MatchString(key):
			line.slots = number(mostSlots)
		case maxSlotsKey.MatchString(key):
			most = number(mostSlots)
		case key == "port":
			line.port = number(math.MaxUint16)
		case userKey.MatchString(key):
			if line.user = value; !hostName.MatchString(value + "@" + line.host) {
				err = fmt.Errorf("%q is no user name", value)
			}
		case !hardwareKey.MatchString(key):
			err = fmt.Errorf("%q is not understood; write slots=N, max_slots=N, username=NAME or port=N", word)
		}
		if err != nil {
			return line, err
		}
	}
	line.slots = cmp.Or(line.slots, most, 1)
	return line, nil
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
