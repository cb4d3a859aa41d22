package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/tidegraph/tidegraph/graph"
)

// unnamed returns those of the sources that names lacks.
func unnamed(sources []string, names *graph.Names) []string {
	return slices.DeleteFunc(slices.Clone(sources), func(source string) bool {
		_, ok := names.Lookup(source)
		return ok
	})
}

// checkSources refuses, before any analysis, a source that can be seen never to appear.
func (r *run) checkSources(ctx context.Context) error {
	missing, updates := unnamed(r.settings.sources, r.input.Names), &r.flags.updates
	switch {
	case len(missing) == 0:
		return nil
	case updates.path == "":
		return r.neverAppeared(missing)
	case !updates.finite:
		r.notice("%s not in %s; a source that no batch adds fails the run", describeSources(missing), r.path)
		return nil
	}
	missing, err := background(func() ([]string, error) { return r.scanForSources(ctx, missing) }).wait(ctx)
	if err != nil {
		return err
	}
	return r.neverAppeared(missing)
}

// scanForSources reads ahead in a regular file of batches, and returns the sources that it never adds.
// After a bad batch it returns none: the run reports that fault when it gets there.
func (r *run) scanForSources(ctx context.Context, missing []string) ([]string, error) {
	updates := &r.flags.updates
	file, err := updates.open()
	if err != nil {
		return nil, usageErrorf("--updates: %w", err)
	}
	if file != os.Stdin {
		defer func() { _ = file.Close() }()
	}
	// Reading by position leaves standard input where it is.
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, usageErrorf("--updates: %w", err)
	}
	reader := updates.reader(io.NewSectionReader(file, start, math.MaxInt64-start), r.flags.input.unweighted, r.settings.negative)
	for len(missing) > 0 && ctx.Err() == nil {
		batch, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return missing, nil
		}
		if err != nil {
			break
		}
		added := graph.NewNames()
		batch.Resolve(added)
		missing = unnamed(missing, added)
	}
	return nil, context.Cause(ctx)
}

// neverAppeared returns the error for sources that no input names, or nil if there are none.
func (r *run) neverAppeared(missing []string) error {
	if len(missing) == 0 {
		return nil
	}
	where := r.path
	if r.flags.updates.path != "" {
		where += " or " + r.flags.updates.name()
	}
	return usageErrorf("%s not in %s: spell each vertex exactly as the input does", describeSources(missing), where)
}

func describeSources(sources []string) string {
	quoted := make([]string, len(sources))
	for i, source := range sources {
		quoted[i] = fmt.Sprintf("%q", source)
	}
	return fmt.Sprintf("--source %s %s", english.WordSeries(quoted, "and"), english.PluralWord(len(sources), "is", "are"))
}
