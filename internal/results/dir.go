package results

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tidegraph/tidegraph/internal/base/atomicfile"
)

// The result files that belong to no one analysis.
const (
	TimelineFile = "timeline.jsonl"
	SummaryFile  = "summary.json"
)

// FileNames lists these CSV files, the summary and the timeline.
func FileNames(tables []File) (names []string) {
	for _, file := range tables {
		names = append(names, file.Name)
	}
	return append(names, SummaryFile, TimelineFile)
}

// Dir is the path of a directory of result files. It need not exist yet.
type Dir string

// Check reports whether these CSV files, the timeline and the summary could be written.
// It creates nothing, so a run that is refused later leaves no trace.
func (d Dir) Check(tables []File) error {
	for _, name := range FileNames(tables) {
		path := filepath.Join(string(d), name)
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return fmt.Errorf("%s is a directory", path)
		}
	}
	nearest := filepath.Clean(string(d))
	for nearest != filepath.Dir(nearest) {
		if _, err := os.Lstat(nearest); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		nearest = filepath.Dir(nearest)
	}
	return atomicfile.Check(nearest)
}

// Write replaces one result file atomically.
func (d Dir) Write(name string, write func(io.Writer) error) error {
	if err := os.MkdirAll(string(d), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(string(d), name), write)
}
