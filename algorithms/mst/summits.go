package mst

import (
	"sync/atomic"

	"github.com/tidegraph/tidegraph/shared"
)

// summit marks the entry of a root in an array of parents. The other bits are the label of its tree.
const summit = 1 << 31

// jointHops is how far the members of a range climb side by side, so that their cache misses overlap.
const jointHops = 4

// findSummits writes the label of each member's tree, in parallel. A long climb leaves its label in up all along
// its way, so depth costs no thread more than one pass.
func findSummits(threads int, up, labels []uint32) {
	shared.For(threads, len(up), vertexGrain, func(_, lo, hi int) {
		var climbing [vertexGrain]uint32
		count := 0
		for x := lo; x < hi; x++ {
			at := atomic.LoadUint32(&up[x])
			labels[x], climbing[count] = at&^summit, uint32(x)
			count += oneIf(at < summit)
		}
		for range jointHops {
			left := climbing[:count]
			for _, x := range left {
				labels[x] = atomic.LoadUint32(&up[labels[x]])
			}
			count = 0
			for _, x := range left {
				climbing[count] = x
				count += oneIf(labels[x] < summit)
				labels[x] &^= summit
			}
		}
		for _, x := range climbing[:count] {
			end := labels[x]
			for end < summit {
				end = atomic.LoadUint32(&up[end])
			}
			labels[x] = end &^ summit
			for at := atomic.LoadUint32(&up[x]); at < summit; {
				next := atomic.LoadUint32(&up[at])
				if next < summit {
					atomic.StoreUint32(&up[at], end)
				}
				at = next
			}
		}
	})
}

// stretchesPerThread leaves enough stretches to even out the threads' loads.
const stretchesPerThread = 8

// forStretches is shared.For with each thread's ranges consecutive for long. Threads that write near their
// ranges then seldom meet in a cache line.
func forStretches(threads, n, grain int, body func(thread, lo, hi int)) {
	shared.For(threads, n, grain*(n/(grain*threads*stretchesPerThread)+1), func(thread, lo, hi int) {
		for ; lo < hi; lo += grain {
			body(thread, lo, min(lo+grain, hi))
		}
	})
}
