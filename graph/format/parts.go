package format

import (
	"bytes"
	"cmp"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"strings"
)

// part is one of the files that together hold a graph, on disk or in an archive.
type part struct {
	name   string
	open   func() (io.ReadCloser, error)
	budget *int64 // what its archive may still unpack to; nil on disk
}

func fileAt(path string) part {
	return part{name: path, open: func() (io.ReadCloser, error) { return os.Open(path) }}
}

// within calls read with a part in place of the input.
func (b *builder) within(p part, read func() error) error {
	in, release, err := p.input(b.opts.Encoding)
	if err != nil {
		return err
	}
	defer release()
	outer := b.in
	b.in = in
	err = read()
	b.in = outer
	return cmp.Or(in.err, err)
}

// input also returns the function that closes the part.
func (p part) input(encoding string) (*input, func(), error) {
	file, err := p.open()
	if err != nil {
		return nil, nil, &Error{File: p.name, Cause: describe(err)}
	}
	release := func() { _ = file.Close() } // only read, so closing loses nothing
	in, err := newInput(file, p.name, encoding)
	if err != nil {
		release()
		return nil, nil, err
	}
	if p.budget != nil {
		if *p.budget -= int64(len(in.pending)); in.source != nil {
			in.source = metered{in.source, p.budget}
		}
	}
	return in, release, nil
}

// isHidden matches the names that Spark skips too, such as _SUCCESS and its checksums.
func isHidden(name string) bool {
	return name != "." && strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") || strings.HasSuffix(name, ".crc")
}

var (
	sparkPart = pattern(`^part[-._]`)
	serial    = pattern(`[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}|\d+`)
)

// areParts reports whether the files are named as parts, or differ only in their numbers.
func areParts(parts []part) bool {
	stem := func(p part) string {
		if name := filepath.Base(p.name); !sparkPart().MatchString(name) {
			return serial().ReplaceAllString(name, "0")
		}
		return "0"
	}
	first := stem(parts[0])
	return strings.Contains(first, "0") && !slices.ContainsFunc(parts, func(p part) bool { return stem(p) != first })
}

// openFolder makes the parts in a folder, and in its folders named key=value, the input.
func (b *builder) openFolder(folder string) error {
	var parts []part
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(folder, name)
		switch {
		case err != nil:
			return &Error{File: path, Cause: describe(err)}
		case name == ".":
		case entry.Name() == "_delta_log", entry.Name() == ".hoodie":
			return b.in.errorAt(0, "this is a Delta or Hudi table, whose files include deleted rows; export it as plain Parquet")
		case entry.Name() == "_temporary":
			b.warnf("The folder has _temporary in it, so the job that wrote it may not have finished.")
			fallthrough
		case isHidden(entry.Name()), !entry.IsDir() && besideGraph().MatchString(entry.Name()):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case entry.IsDir() && !strings.Contains(entry.Name(), "="):
			return b.in.errorAt(0, "this is a directory with the folder %s in it; name a graph file, or a folder of parts", quote(name))
		case len(parts) == mostParts:
			return b.in.errorAt(0, "the folder has more than the limit of %d parts", mostParts)
		case !entry.IsDir():
			parts = append(parts, fileAt(path))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(parts) == 0 || !areParts(parts) {
		return b.in.errorAt(0, "this is a directory, and its files are not the parts of one table, such as part-00000.csv; name a graph file")
	}
	return b.openParts(parts)
}

// checkPartitions refuses a table that has lost a column in use to the names of its folders.
func (b *builder) checkPartitions(first part) error {
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(strings.TrimPrefix(first.name, filepath.Clean(b.in.name)))), "/") {
		key, _, partitioned := strings.Cut(folder, "=")
		if !partitioned {
			continue
		}
		if r := parseHeading(key).role(); r == roleSource || r == roleTarget || r == roleWeight && !b.opts.Unweighted {
			return b.in.errorAt(0, "the column %s is only in the names of the folders; write the table without partitioning by it", quote(key))
		}
		b.warnf("The column %s is only in the names of the folders, and is not used.", quote(key))
	}
	return nil
}

// openParts joins parts of text into one input. Of Parquet it opens the first, and leaves the rest to readParquet.
func (b *builder) openParts(parts []part) error {
	if err := b.checkPartitions(parts[0]); err != nil {
		return err
	}
	slices.SortFunc(parts, func(p, q part) int { return strings.Compare(p.name, q.name) })
	b.notef("The table is read from its parts, of which there are %d.", len(parts))
	first, release, err := parts[0].input(b.opts.Encoding)
	if err != nil {
		return err
	}
	if isParquet(first) {
		b.in, first.following, first.release = first, parts[1:], release
		return nil
	}
	release()
	j := &joined{builder: b, parts: parts, release: func() {}}
	in := &input{name: b.in.name, locate: j.locate, release: func() { j.release() }}
	j.whole, b.in = in, in
	return in.start(j)
}

// joined is the text of several parts. A repeated header becomes an empty line, so that lines keep their numbers.
type joined struct {
	*builder
	whole   *input
	parts   []part
	starts  []int // the lines before each part that has been opened
	lines   int
	now     *input
	release func()
	header  []string // the first row of the first part that has one
	headed  bool     // that row is read as a header
	repeat  row      // the lines of the open part to leave out
	text    bytes.Buffer
}

func (j *joined) locate(line int) (string, int) {
	i := max(sort.SearchInts(j.starts, line)-1, 0)
	return j.parts[i].name, line - j.starts[i]
}

func (j *joined) Read(p []byte) (int, error) {
	for j.text.Len() < len(p) {
		if j.now == nil {
			if len(j.starts) == len(j.parts) {
				break
			}
			if err := j.openNext(); err != nil {
				return 0, err
			}
		}
		line, ok := j.now.next()
		if !ok {
			if j.release(); j.now.err != nil {
				return 0, j.now.err
			}
			if j.now.legacy.used {
				j.whole.legacy = j.now.legacy
			}
			j.now = nil
			continue
		}
		if j.now.line < j.repeat.line || j.now.line > j.repeat.last {
			j.text.Write(line)
		}
		j.text.WriteByte('\n')
		j.lines++
	}
	return j.text.Read(p)
}

func (j *joined) openNext() error {
	in, release, err := j.parts[len(j.starts)].input(j.opts.Encoding)
	if err != nil {
		return err
	}
	j.now, j.release, j.starts, j.repeat = in, release, append(j.starts, j.lines), row{}
	if bytes.IndexByte(in.head, 0) >= 0 {
		return in.errorAt(0, "the part is not text in a known compression; write every part as CSV, plain or under gzip, or every part as Parquet")
	}
	s := in.sample()
	if len(s.cells) == 0 || len(s.cells[0]) == 0 {
		return nil
	}
	first := s.cells[0]
	headed := s.cells[1:].isHeader(first) || j.columns.heads(first) || len(s.cells) == 1 && namesEnds(first)
	switch {
	case j.header == nil:
		j.header, j.headed = first, headed
	case !slices.Equal(first, j.header):
		if headed && namesEnds(first) || j.headed && (headed || slices.Equal(slices.Sorted(slices.Values(first)), slices.Sorted(slices.Values(j.header)))) {
			return in.errorAt(s.rows[0].line, "the header differs from the first part's first row, %s; give every part the same columns", quote(strings.Join(j.header, ",")))
		}
	case j.headed || headed:
		j.repeat = s.rows[0]
	case len(first) > 1 && j.columns.listed == nil && !slices.ContainsFunc(first, isNumber):
		return in.errorAt(s.rows[0].line, "the parts begin with the same row; if it is a header, name its ends with --columns source=HEADING,target=HEADING, and if it is an edge, pass --columns source,target")
	}
	return nil
}
