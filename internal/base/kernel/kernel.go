// Package kernel does arithmetic on rows: 128 bytes of distances, one lane for
// each target, which is a vertex that the distances lead to.
// Every operation exists in portable Go and in vector instructions, with equal results.
// The widest vectors that the processor has are chosen at run time.
package kernel

import "github.com/tidegraph/tidegraph/internal/base/tally"

//go:generate env GOFLAGS=-tags=purego go run -C gen . -out ../avx2_amd64.s -stubs ../avx2_stubs_amd64.go -pkg kernel
//go:generate env GOFLAGS=-tags=purego go run -C gen . -avx512 -out ../avx512_amd64.s -stubs ../avx512_stubs_amd64.go -pkg kernel

// RowBytes is the size of a row: two cache lines, four AVX2 registers or two of AVX-512. The assembly depends on it.
const RowBytes = 128

// Row is one vertex's distances to the targets of one tile.
type Row [RowBytes / 8]uint64

// Mask selects lanes of a row. It has a bit for each byte, and the bits of one lane agree.
type Mask [2]uint64

// Arc leads to a row. The assembly depends on its layout.
type Arc struct {
	Row uint32
	// Step is a coarse form of the weight that orders visits. Kernels ignore it.
	Step uint32
	// Weight is encoded by Lane.Encode.
	Weight uint64
}

// Span locates one row's arcs in an array of arcs. The assembly depends on its layout.
type Span struct {
	Start, Count uint32
	// Room is how far Count may grow in place. Kernels ignore it.
	Room uint32
}

// Lookahead is how many arcs past a row's last Set.Push and Set.Scan may read, to prefetch their rows.
// It should cover the wait for memory, and BenchmarkArc measures its effect on the large tiles.
const Lookahead = 12

// Suspect names entries that may have lost the path they were derived from.
// The assembly depends on its layout.
type Suspect struct {
	Lanes Mask
	Row   uint32
}

// Tally is declared here too because the assembly, which writes one, knows only the types of its own package.
type Tally = tally.Tally

// Set holds the operations for one lane width. Sums of integer lanes saturate at
// infinity. Nothing checks that arcs stay inside rows, or that an out slice is as
// long as arcs: the caller must.
type Set struct {
	// Push lowers each arc's row to weight + from. It lists in out the indexes of
	// the arcs that changed a row, and returns their number. The array beneath
	// arcs must go on for Lookahead more elements.
	Push func(rows []Row, from *Row, arcs []Arc, out []uint32) int
	// Probe returns what Push would, and changes no row.
	Probe func(rows []Row, from *Row, arcs []Arc, out []uint32) int
	// Scan takes each row in the bitset todo in turn, and lowers it by weight + the row of each of its arcs. It sets the bit in lowered
	// of each that changes, and adds to its element of changed what did. The array beneath arcs must go on for Lookahead more elements.
	Scan func(rows []Row, spans []Span, arcs []Arc, todo, lowered []uint64, changed []Pairs)
	// Dependents lists in out the finite entries of the arcs' rows that are at
	// least weight + from, and returns the number of rows listed.
	Dependents func(rows []Row, from *Row, arcs []Arc, out []Suspect) int
	// Vouch clears from lanes each entry of row for which some arc's row is strictly
	// smaller and, with the weight added, no larger. It returns the arcs it read.
	Vouch func(rows []Row, row *Row, arcs []Arc, lanes *Mask) int
	// Raise lifts each lane of longest to the largest finite value that it has in rows.
	Raise func(rows []Row, longest *Row)
	// Least returns the smallest lane, which is Lane.Limit when all are infinite.
	Least func(row *Row) float64
	// Fold sums the finite lanes of a row. It sets all of out but the moments.
	Fold func(row *Row, out *Tally)
}

// For returns the fastest operations that this processor has for a lane width.
func For(lane Lane) Set {
	if set, ok := vector(lane); ok {
		return set
	}
	return Portable(lane)
}
