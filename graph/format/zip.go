package format

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
)

// What a zip archive or a workbook may hold.
const (
	mostUnpacked  = 64 << 30
	freeUnpacked  = 16 << 20 // up to this size, any ratio is allowed
	highestRatio  = 200      // of unpacked to packed bytes; real graphs stay below 30
	mostZipMemory = 1 << 30  // of an archive that cannot be read in place
	mostParts     = 100_000
)

const zipMark = "PK\x03\x04"

func isZip(in *input) bool { return bytes.HasPrefix(in.head, []byte(zipMark)) }

// besideGraph matches the files that archives carry along with their data.
var besideGraph = pattern(`(?i)^(read_?me|licen[cs]e|copying|citation|changelog|meta\.|thumbs\.db$)|\.(html?|md|pdf|rtf|docx?|bib|png|jpe?g|svg)$`)

// unpack replaces an input that is a zip archive or a workbook by what it holds. The source
// is the reader beneath the input.
func (b *builder) unpack(source io.Reader) error {
	if !isZip(b.in) {
		return nil
	}
	packed, archive, err := b.openZip(source)
	if err != nil {
		return err
	}
	if isWorkbook(archive) {
		return b.openSheet(packed, archive)
	}
	limit := unpackLimit(packed.Size())
	var parts []part
	var files []*zip.File
	for _, file := range archive.File {
		if file.Name == "mimetype" {
			return b.in.errorAt(0, "this looks like an OpenDocument file, which is not read; save it as .xlsx or CSV")
		}
		if file.FileInfo().IsDir() || slices.ContainsFunc(strings.Split(file.Name, "/"), isHidden) || besideGraph().MatchString(path.Base(file.Name)) {
			continue
		}
		if file.Flags&1 != 0 {
			return b.in.errorAt(0, "the zip archive is encrypted; unpack it first")
		}
		files, parts = append(files, file), append(parts, part{name: b.in.name + "/" + file.Name, open: file.Open, budget: &limit})
	}
	switch {
	case exceeds(files, limit):
		return b.in.errorAt(0, "%v", errUnpacksTooFar)
	case len(parts) == 0:
		return b.in.errorAt(0, "the zip archive holds no graph file")
	case len(parts) > 1 && (!areParts(parts) || !sparkPart().MatchString(path.Base(parts[0].name))):
		return b.in.errorAt(0, "the zip archive holds %d files that could be the graph, such as %s and %s; unpack it and name one", len(parts), quote(files[0].Name), quote(files[1].Name))
	case len(parts) > 1:
		return b.openParts(parts)
	}
	b.notef("The graph is the archive's file %s.", quote(files[0].Name))
	in, _, err := parts[0].input(b.opts.Encoding) // a member holds nothing that needs closing
	if err != nil {
		return err
	}
	if b.in = in; !isZip(in) {
		return nil
	}
	if packed, archive, err = b.openZip(nil); err != nil {
		return err
	} else if !isWorkbook(archive) {
		return b.in.errorAt(0, "this is an archive within an archive; unpack it first")
	}
	return b.openSheet(packed, archive)
}

var errUnpacksTooFar = fmt.Errorf("the archive unpacks to more than the limit of %d times its size, or %d GiB; unpack it yourself if you trust it", highestRatio, mostUnpacked>>30)

func unpackLimit(packed int64) int64 {
	return min(max(highestRatio*packed, freeUnpacked), mostUnpacked)
}

// exceeds goes by the sizes that the files claim, which archive/zip holds them to.
func exceeds(files []*zip.File, limit int64) bool {
	for _, file := range files {
		if file.UncompressedSize64 > uint64(limit) {
			return true
		}
		limit -= int64(file.UncompressedSize64)
	}
	return false
}

// openZip reads a file on disk in place, and anything else through memory.
func (b *builder) openZip(source io.Reader) (*io.SectionReader, *zip.Reader, error) {
	var packed *io.SectionReader
	if file, ok := source.(*os.File); ok {
		mark := make([]byte, len(zipMark))
		_, _ = file.ReadAt(mark, 0) // a pipe leaves it blank
		if info, err := file.Stat(); err == nil && string(mark) == zipMark {
			packed = io.NewSectionReader(file, 0, info.Size())
		}
	}
	if packed == nil {
		limit := min(cmp.Or(b.opts.MaxBytes/4, mostZipMemory), mostZipMemory)
		data, _ := io.ReadAll(io.LimitReader(b.in, limit+1)) // b.in.err has any fault
		if b.in.err != nil || int64(len(data)) > limit {
			return nil, nil, cmp.Or(b.in.err, b.in.errorAt(0, "the zip archive is too big for memory; save it as a file of its own first"))
		}
		packed = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	}
	archive, err := zip.NewReader(packed, packed.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to disk
		return nil, nil, b.in.errorAt(0, "the zip archive is truncated or damaged; download or copy it again")
	}
	if len(archive.File) > mostParts {
		return nil, nil, b.in.errorAt(0, "the zip archive has more than the limit of %d files", mostParts)
	}
	return packed, archive, nil
}

// metered fails once an archive's files have given more than their budget, as compressed files within it can.
type metered struct {
	io.Reader
	budget *int64
}

func (m metered) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if *m.budget -= int64(n); *m.budget < 0 {
		return 0, errUnpacksTooFar
	}
	return n, err
}
