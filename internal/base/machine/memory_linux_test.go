package machine

import (
	"testing"
	"testing/fstest"
)

func TestFreeMemoryObeysTheTightestLimit(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		8192: {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"},
		700: {
			"proc/self/cgroup":               "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max":   "5000\n",
			"sys/fs/cgroup/a/memory.max":     "1000\n",
			"sys/fs/cgroup/a/memory.current": "400\n",
			"sys/fs/cgroup/a/memory.stat":    "anon 300\ninactive_file 100\n",
		},
		750: {
			"proc/self/cgroup":             "0::/\n",
			"sys/fs/cgroup/memory.max":     "1000\n",
			"sys/fs/cgroup/memory.high":    "800\n",
			"sys/fs/cgroup/memory.current": "790\n",
			"sys/fs/cgroup/memory.stat":    "anon 50\ninactive_file 30\nactive_file 700\nslab_reclaimable 10\n",
		},
		590: {
			"proc/self/cgroup":                           "2:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "600\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "600\n",
			"sys/fs/cgroup/memory/memory.stat":           "active_file 1\ntotal_inactive_file 90\ntotal_active_file 500\n",
		},
		500: {
			"proc/self/cgroup":                           "3:cpu:/\n2:memory:/unmounted\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "600\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "100\n",
		},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 16 kB\nMemAvailable:   8 kB\n")}}
		for name, content := range files {
			root[name] = &fstest.MapFile{Data: []byte(content)}
		}
		if got := freeMemory(root); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}
