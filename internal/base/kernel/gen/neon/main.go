// Command neon writes the NEON kernels of package kernel or of package lanes, whose
// types have their contracts. They need nothing beyond ARMv8.0.
package main

import (
	"flag"
	"log"

	"github.com/tidegraph/tidegraph/internal/base/kernel/gen/arm64"
)

var packages = map[string]func() *arm64.File{"kernel": kernels, "lanes": sweepKernels}

func main() {
	pkg := flag.String("pkg", "kernel", "the package to write: kernel or lanes")
	dir := flag.String("dir", ".", "the directory of the package")
	flag.Parse()
	generate, ok := packages[*pkg]
	if !ok {
		log.Fatalf("there are no kernels for package %q", *pkg)
	}
	if err := generate().Write(*dir); err != nil {
		log.Fatal(err)
	}
}

func kernels() *arm64.File {
	file := arm64.NewFile("kernel")
	for _, l := range lanes {
		file.Func(l.name("push"), "func(rows []Row, from *Row, arcs []Arc, out []uint32) int", l.push)
		file.Func(l.name("probe"), "func(rows []Row, from *Row, arcs []Arc, out []uint32) int", l.probe)
		file.Func(l.name("scan"), "func(rows []Row, spans []Span, arcs []Arc, todo, lowered []uint64, changed []Pairs)", l.scan)
		file.Func(l.name("dependents"), "func(rows []Row, from *Row, arcs []Arc, out []Suspect) int", l.dependents)
		file.Func(l.name("vouch"), "func(rows []Row, row *Row, arcs []Arc, lanes *Mask) int", l.vouch)
		file.Func(l.name("raise"), "func(rows []Row, longest *Row)", l.raise)
		file.Func(l.name("least"), "func(row *Row) float64", l.least)
		file.Func(l.name("fold"), "func(row *Row, out *Tally)", l.fold)
	}
	file.Func("gather", "func(seen, next []Bits, spans []Span, heads []uint32, alive *Bits, grown []uint64)", gather)
	file.Func("scatter", "func(next []Bits, from *Bits, tails []uint32, grown []uint64)", scatter)
	file.Func("commit", "func(seen, next []Bits, grown, frontier []uint64, counts []Counts, level *Level)", commit)
	file.Func("count", "func(seen, next []Bits, rows []uint64, digits []Bits)", countLanes)
	file.Func("expand", "func(rows *[BitTiles]*Row, seen *Bits, planes int)", expand)
	file.Func("pack", "func(to *byte, row *Row, pairs Pairs)", pack)
	file.Func("unpack", "func(row *Row, from *byte, pairs Pairs)", unpack)
	return file
}
