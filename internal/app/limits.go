package app

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/tidegraph/tidegraph/internal/sums/driver"
)

// negligibleTile is the size below which nobody is hurt if a tile exceeds --memory.
const negligibleTile = 1 << 20

// defaultMemory leaves half of what is free for messages, the graph and the rest of the machine.
func defaultMemory(free int64, workers int) int64 { return max(free/2/int64(workers), 1) }

// checkLimit refuses a --memory that cannot hold one tile, unless the tile is negligible.
func checkLimit(limit, tile int64) error {
	if limit >= tile || tile < negligibleTile {
		return nil
	}
	return Refusef("--memory %s cannot hold one tile of distances: give at least %dKiB, or use more workers",
		humanize.IBytes(uint64(limit)), (tile+1023)/1024)
}

// describeKeeping says which distances a plan holds within limit bytes for each worker.
func describeKeeping(layout driver.Layout, limit int64, keep bool) string {
	all, kept := layout.Tiles, layout.KeptTiles
	size := func(tiles int) string {
		return humanize.IBytes(uint64(int64(tiles) * layout.TileBytes / int64(layout.Groups)))
	}
	switch {
	case !keep:
		return fmt.Sprintf("keeping no finished distances at first; each worker uses at most %s for distances", humanize.IBytes(uint64(limit)))
	case kept == all:
		return fmt.Sprintf("keeping all distances for batches to repair: about %s in each worker, of %s allowed", size(all), humanize.IBytes(uint64(limit)))
	default:
		return fmt.Sprintf("keeping %d of %d tiles of distances in %s for each worker; batches recompute the rest, unless --memory is about %s",
			kept, all, humanize.IBytes(uint64(limit)), size(all))
	}
}

// checkMemory refuses a run whose workers, each needing perWorker bytes, would not fit in free.
func checkMemory(path string, workers int, perWorker, free int64) error {
	if perWorker <= free/int64(workers) {
		return nil
	}
	return Refusef("%s is too big for memory: with --workers %d each needs %s, and %s is free in all; free some memory or try fewer workers",
		path, workers, humanize.IBytes(uint64(perWorker)), humanize.IBytes(uint64(free)))
}
