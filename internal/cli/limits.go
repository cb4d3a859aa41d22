package cli

import "github.com/dustin/go-humanize"

// checkMemory refuses a run whose workers, each needing perWorker bytes, would not fit in free.
func checkMemory(path string, workers int, perWorker, free int64) error {
	if perWorker <= free/int64(workers) {
		return nil
	}
	return usageErrorf("%s is too big for memory: with --workers %d each needs %s, and %s is free in all; free some memory or try fewer workers",
		path, workers, humanize.IBytes(uint64(perWorker)), humanize.IBytes(uint64(free)))
}
