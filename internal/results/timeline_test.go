package results

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// timelineText has a line for each of the versions from 0 up to end.
func timelineText(end, padding int) string {
	var text strings.Builder
	for version := range end {
		fmt.Fprintf(&text, "{\"version\":%d,\"padding\":%q}\n", version, strings.Repeat("x", padding))
	}
	return text.String()
}

type countingReader struct {
	io.ReaderAt
	bytes int
}

func (r *countingReader) ReadAt(p []byte, at int64) (int, error) {
	r.bytes += len(p)
	return r.ReaderAt.ReadAt(p, at)
}

func TestResumingReadsOnlyTheEndOfTheTimeline(t *testing.T) {
	const lines = 30_000
	text := timelineText(lines, 200)
	for _, first := range []int{lines + 5, lines, lines - 1, lines - 2000} {
		file, want := &countingReader{ReaderAt: strings.NewReader(text)}, len(text)
		if first < lines {
			want = strings.Index(text, fmt.Sprintf(`{"version":%d,`, first))
		}
		end, err := endOfEarlier(file, int64(len(text)), uint64(first))
		if err != nil || end != int64(want) || file.bytes > 3*(len(text)-want)+64<<10 {
			t.Errorf("version %d: got %d, %v after reading %d of %d bytes, want %d", first, end, err, file.bytes, len(text), want)
		}
	}
}

func TestAResumedTimelineKeepsWholeLinesOfEarlierVersions(t *testing.T) {
	for name, c := range map[string]struct {
		kept, dropped string
		first         uint64
	}{
		"whole":      {timelineText(3, 0), "", 3},
		"ahead":      {timelineText(2, 0), "{\"version\":2}\n{\"version\":3}\n", 2},
		"torn":       {timelineText(3, 0), `{"version":3,"ver`, 4},
		"zeroed":     {timelineText(3, 0), strings.Repeat("\x00", 200_000), 4},
		"long lines": {timelineText(2, 150_000), "{\"version\":2}\n", 2},
		"foreign":    {"", "one\n\n{}\n", 5},
		"empty":      {"", "", 5},
		"anew":       {"", timelineText(3, 0), 0},
	} {
		dir := t.TempDir()
		path, version := filepath.Join(dir, TimelineFile), Version{Version: c.first}
		if err := os.WriteFile(path, []byte(c.kept+c.dropped), 0o600); err != nil {
			t.Fatal(err)
		}
		timeline := NewTimeline(Dir(dir))
		if err := timeline.Append(version); err != nil {
			t.Fatal(err)
		}
		if err := timeline.Close(); err != nil {
			t.Fatal(err)
		}
		line, _ := Marshal(&version)
		if got, _ := os.ReadFile(path); string(got) != c.kept+string(line)+"\n" {
			t.Errorf("%s: got %.200q", name, got)
		}
	}
}
