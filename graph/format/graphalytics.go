package format

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"regexp"
)

var (
	graphalyticsName   = regexp.MustCompile(`^(.*)\.e((\.(gz|bz2|xz|zst))?)$`)
	graphalyticsIsArcs = regexp.MustCompile(`(?m)^[^#\n]*\.directed\s*=\s*true`)
)

// readCompanions reads what lies beside a Graphalytics edge file: its vertices, and its direction.
func (b *builder) readCompanions(path string) error {
	parts := graphalyticsName.FindStringSubmatch(path)
	if parts == nil {
		return nil
	}
	if properties, err := os.ReadFile(parts[1] + ".properties"); err == nil && graphalyticsIsArcs.Match(properties) {
		b.declare(Directed, "The .properties file")
	} else if err != nil && b.opts.Direction == AsDeclared {
		b.warnf("A Graphalytics file does not say whether it is directed; if it is, pass --directed.")
	}
	path = parts[1] + ".v" + parts[2]
	file, err := os.Open(path)
	for _, suffix := range []string{"", ".gz", ".bz2", ".xz", ".zst"} {
		if errors.Is(err, fs.ErrNotExist) {
			path = parts[1] + ".v" + suffix
			file, err = os.Open(path)
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return &Error{File: path, Cause: describe(err)}
	}
	defer func() { _ = file.Close() }()
	if b.opts.Bipartite {
		return b.in.errorAt(0, "%s lists one set of vertices; leave out --bipartite", path)
	}
	edges := b.in
	defer func() { b.in = edges }()
	if b.in, err = newInput(file, path, b.opts.Encoding); err != nil {
		return err
	}
	err = b.eachRow(isComment, func(fields [][]byte) error {
		b.names.InternBytes(fields[0])
		return b.admit(b.names.Len(), 0)
	})
	b.listed = b.names.Len()
	b.notef("The %d vertices are those of %s.", b.listed, path)
	return cmp.Or(b.in.err, err)
}
