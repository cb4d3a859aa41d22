package results

import (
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
	line, err := version.MarshalJSON()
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

// create keeps the lines of earlier versions, which exist when a run resumes.
func (t *Timeline) create(first uint64) (err error) {
	t.size = 0 // an earlier attempt may have failed half-way
	keep := func(w io.Writer) error {
		old, err := os.Open(filepath.Join(string(t.dir), TimelineFile))
		if err != nil {
			return nil //nolint:nilerr // there is nothing to keep
		}
		defer func() { _ = old.Close() }()
		for lines := json.NewDecoder(old); ; {
			var raw json.RawMessage
			var line struct{ Version uint64 }
			if lines.Decode(&raw) != nil || json.Unmarshal(raw, &line) != nil || line.Version >= first {
				return nil
			}
			n, err := w.Write(append(raw, '\n'))
			if t.size += int64(n); err != nil {
				return err
			}
		}
	}
	if first == 0 {
		keep = func(io.Writer) error { return nil }
	}
	if err := t.dir.Write(TimelineFile, keep); err != nil {
		return err
	}
	t.file, err = os.OpenFile(filepath.Join(string(t.dir), TimelineFile), os.O_WRONLY|os.O_APPEND, 0)
	return err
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
