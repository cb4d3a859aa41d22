package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

// FreeMemory returns the bytes that can be allocated without swapping or
// passing a cgroup's limit, or math.MaxInt64 if that is unknown.
func FreeMemory() int64 { return freeMemory(os.DirFS("/")) }

// PeakMemory returns the largest resident size of this process so far, or 0 if
// that is unknown. Unlike getrusage, it does not inherit the parent's peak.
func PeakMemory() int64 {
	kib, _ := readNumber(os.DirFS("/"), "proc/self/status", "VmHWM:")
	return kib << 10
}

// cgroupFiles names the memory files of one version of cgroups.
type cgroupFiles struct {
	mount, usage string
	// Past the limit memory.high nothing is killed, but the kernel slows the group to a crawl.
	limits []string
	// reclaimable are lines of memory.stat. The kernel drops cached files to make room, however recently they were read.
	reclaimable []string
}

var (
	cgroupV1 = cgroupFiles{"sys/fs/cgroup/memory", "memory.usage_in_bytes", []string{"memory.limit_in_bytes"}, []string{"total_inactive_file ", "total_active_file "}}
	cgroupV2 = cgroupFiles{"sys/fs/cgroup", "memory.current", []string{"memory.max", "memory.high"}, []string{"inactive_file ", "active_file ", "slab_reclaimable "}}
)

func freeMemory(root fs.FS) int64 {
	free := int64(math.MaxInt64)
	if kib, ok := readNumber(root, "proc/meminfo", "MemAvailable:"); ok {
		free = kib << 10
	}
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		switch {
		case len(fields) < 3:
		case fields[1] == "":
			free = min(free, cgroupV2.free(root, fields[2]))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			free = min(free, cgroupV1.free(root, fields[2]))
		}
	}
	return free
}

// free returns the least room in a group and its ancestors, all of which bind it.
func (c cgroupFiles) free(root fs.FS, group string) int64 {
	free := int64(math.MaxInt64)
	for group = path.Join("/", group); ; group = path.Dir(group) {
		dir := path.Join(c.mount, group)
		for _, name := range c.limits {
			if limit, ok := readNumber(root, path.Join(dir, name), ""); ok {
				// To callers 0 would mean no limit.
				free = min(free, max(limit-c.used(root, dir), 1))
			}
		}
		if group == "/" {
			return free
		}
	}
}

func (c cgroupFiles) used(root fs.FS, dir string) int64 {
	used, _ := readNumber(root, path.Join(dir, c.usage), "")
	for _, line := range c.reclaimable {
		cache, _ := readNumber(root, path.Join(dir, "memory.stat"), line)
		used -= cache
	}
	return max(used, 0)
}

// readNumber returns the number after prefix on the first line that starts with it.
func readNumber(root fs.FS, name, prefix string) (int64, bool) {
	content, _ := fs.ReadFile(root, name)
	for line := range strings.Lines(string(content)) {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			number, err := strconv.ParseInt(word, 10, 64)
			return number, err == nil
		}
	}
	return 0, false
}
