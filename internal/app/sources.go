package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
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
func (s *source) checkSources(ctx context.Context, c *Config) error {
	missing := unnamed(c.Selection.Sources, s.Names)
	switch {
	case len(missing) == 0:
		return nil
	case c.Stream.Path == "":
		return s.neverAppeared(c, missing)
	case !c.Stream.Finite:
		c.noticef("%s not in %s; a source that no batch adds fails the run", describeSources(missing), s.name)
		return nil
	}
	missing, err := background(func() ([]string, error) { return scanForSources(ctx, c, missing) }).wait(ctx)
	if err != nil {
		return err
	}
	return s.neverAppeared(c, missing)
}

// scanForSources reads ahead in a regular file of batches, and returns the sources that it never adds.
// After a bad batch it returns none: the run reports that fault when it gets there.
func scanForSources(ctx context.Context, c *Config, missing []string) ([]string, error) {
	file, closeFile, err := c.Stream.open()
	if err != nil {
		return nil, Refusef("--updates: %w", err)
	}
	defer closeFile()
	// Reading by position leaves standard input where it is.
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, Refusef("--updates: %w", err)
	}
	reader := c.changeReader(io.NewSectionReader(file, start, math.MaxInt64-start))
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
func (s *source) neverAppeared(c *Config, missing []string) error {
	if len(missing) == 0 {
		return nil
	}
	where := s.name
	if c.Stream.Path != "" {
		where += " or " + c.Stream.Name()
	}
	return Refusef("%s not in %s: spell each vertex exactly as the input does", describeSources(missing), where)
}

func describeSources(sources []string) string {
	quoted := make([]string, len(sources))
	for i, source := range sources {
		quoted[i] = fmt.Sprintf("%q", source)
	}
	return fmt.Sprintf("--source %s %s", english.WordSeries(quoted, "and"), english.PluralWord(len(sources), "is", "are"))
}
