package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Timeline writes timeline.jsonl line by line, so that it can be followed while it grows.
// The first line replaces an earlier run's from that version on, and the file never ends in a part of a line.
type Timeline struct {
	dir  Dir
	file *os.File // nil before the first line
	size int64    // of the whole lines
}

// NewTimeline touches nothing before the first Append. Without a directory it discards the lines.
func NewTimeline(dir Dir) *Timeline { return &Timeline{dir: dir} }

// Append adds a line, in a single write.
func (t *Timeline) Append(version Version) error {
	if t.dir == "" {
		return nil
	}
	line, err := Marshal(&version)
	if err != nil {
		return err
	}
	line = append(line, '\n')
	if t.file == nil {
		if err := t.create(version.Version); err != nil {
			return err
		}
	}
	if _, err := t.file.Write(line); err != nil {
		_ = t.file.Truncate(t.size) // the write's error is the one that says why
		return fmt.Errorf("cannot extend the timeline: %w", err)
	}
	t.size += int64(len(line))
	return nil
}

// create keeps the lines of earlier versions, which exist when a run resumes. It reads only the file's end.
func (t *Timeline) create(first uint64) error {
	path := filepath.Join(string(t.dir), TimelineFile)
	if _, err := os.Stat(path); first == 0 || err != nil {
		if err := t.dir.Write(TimelineFile, func(io.Writer) error { return nil }); err != nil {
			return err
		}
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	info, err := file.Stat()
	if t.size = 0; err == nil && info.Mode().IsRegular() {
		if t.size, err = endOfEarlier(file, info.Size(), first); err == nil {
			err = file.Truncate(t.size)
		}
	}
	if err != nil {
		return errors.Join(err, file.Close())
	}
	t.file = file
	return nil
}

// endOfEarlier returns where the last whole line of a version before first ends.
func endOfEarlier(file io.ReaderAt, size int64, first uint64) (int64, error) {
	for window := int64(64 << 10); size > 0; window *= 2 {
		start := max(size-window, 0)
		text := make([]byte, size-start)
		if _, err := file.ReadAt(text, start); err != nil {
			return 0, err
		}
		for end := bytes.LastIndexByte(text, '\n'); end >= 0; {
			begin := bytes.LastIndexByte(text[:end], '\n')
			var line struct{ Version *uint64 }
			if (begin >= 0 || start == 0) && json.Unmarshal(text[begin+1:end], &line) == nil && line.Version != nil && *line.Version < first {
				return start + int64(end) + 1, nil
			}
			size, end = start+int64(end)+1, begin
		}
		if start == 0 {
			break
		}
	}
	return 0, nil
}

// Close makes the lines durable. It may be repeated.
func (t *Timeline) Close() error {
	file := t.file
	t.dir, t.file = "", nil
	if file == nil {
		return nil
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}
