package format

import (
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
	for _, suffix := range []string{parts[2], "", ".gz", ".bz2", ".xz", ".zst"} {
		vertices := parts[1] + ".v" + suffix
		if _, err := os.Stat(vertices); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if b.opts.Bipartite {
			return b.in.errorAt(0, "%s lists one set of vertices; leave out --bipartite", vertices)
		}
		return b.within(fileAt(vertices), b.readListedVertices)
	}
	return nil
}

func (b *builder) readListedVertices() error {
	for fields := b.in.nextWords(isComment); fields != nil; fields = b.in.nextWords(isComment) {
		b.names.InternBytes(fields[0])
		if err := b.admitAll(); err != nil {
			return err
		}
	}
	b.listed = b.names.Len()
	b.notef("The %d vertices are those of %s.", b.listed, b.in.name)
	return nil
}
