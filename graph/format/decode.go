package format

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"regexp"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const parquetMark = "PAR1\x15"

// begins reports whether r starts with mark, in which ? is any byte. It waits for
// no more of a pipe than it takes to tell.
func begins(r *bufio.Reader, mark string) bool {
	for i := range len(mark) {
		if head, _ := r.Peek(i + 1); len(head) <= i || mark[i] != '?' && head[i] != mark[i] {
			return false
		}
	}
	return true
}

// failing repeats a reader's error, which bufio's Peek would hand out only once.
type failing struct {
	io.Reader
	err error
}

func (f *failing) Read(p []byte) (n int, _ error) {
	if f.err == nil {
		n, f.err = f.Reader.Read(p)
	}
	return n, f.err
}

func buffer(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(&failing{Reader: r}, 64<<10) }

func decompress(source io.Reader) (_ *bufio.Reader, err error) {
	r, onDisk := buffer(source), isRegularFile(source)
	switch {
	case begins(r, "\x1f\x8b"):
		source, err = gzip.NewReader(r)
	case begins(r, "BZh?1AY&SY"), begins(r, "BZh?\x17rE8P"):
		source = bzip2.NewReader(r)
	case begins(r, "\xfd7zXZ\x00"):
		source, err = xz.NewReader(r)
	case begins(r, "\x28\xb5\x2f\xfd"):
		// With one decoder it starts no goroutine, and so needs no closing.
		source, err = zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<30))
	default:
		return r, nil
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err == nil && onDisk {
		source = readAhead(source)
	}
	return buffer(source), err
}

var xmlEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)

// decode undoes compression, and turns text into UTF-8. The encoding may be empty.
func decode(source io.Reader, encoding string, guess *legacy) (io.Reader, error) {
	r, err := decompress(source)
	if err != nil || begins(r, parquetMark) || begins(r, zipMark) {
		return r, err
	}
	guess.page = charmap.Windows1252
	if encoding != "" {
		named, err := htmlindex.Get(encoding)
		if err != nil {
			return nil, fmt.Errorf("--encoding %s is unknown; give a name such as windows-1250, macintosh or shift_jis", quote(encoding))
		}
		return transform.NewReader(r, unicode.BOMOverride(named.NewDecoder())), nil
	}
	switch {
	case begins(r, "\xff\xfe\x00\x00"), begins(r, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM).NewDecoder().Reader(r), nil
	case begins(r, "\xff\xfe"), begins(r, "\xfe\xff"), begins(r, "?\x00?\x00"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(r), nil
	case begins(r, "\x00?\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder().Reader(r), nil
	case begins(r, "\xef\xbb\xbf"):
		_, _ = r.Discard(3) // they are buffered
	case begins(r, "<?xml"):
		head, _ := r.Peek(128)
		if declared := xmlEncoding.FindSubmatch(head); declared != nil && !bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
			named, err := htmlindex.Get(string(declared[1]))
			if page, ok := named.(*charmap.Charmap); ok {
				guess.page = page
			} else if err == nil {
				return named.NewDecoder().Reader(r), nil
			}
		}
	}
	return transform.NewReader(r, guess), nil
}

// legacy lets UTF-8 through, and reads any other byte by a code page.
type legacy struct {
	transform.NopResetter
	page *charmap.Charmap
	used bool
}

func (l *legacy) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(src) <= len(dst) && utf8.Valid(src) {
		return copy(dst, src), len(src), nil
	}
	for read < len(src) {
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			// A byte that the page lacks stands for itself, so that different names stay different.
			if r, l.used = l.page.DecodeByte(src[read]), true; r == utf8.RuneError {
				r = rune(src[read])
			}
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+size
	}
	return written, read, nil
}
