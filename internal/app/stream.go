package app

import (
	"context"
	"io"
	"os"
	"time"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app/commit"
	"github.com/tidegraph/tidegraph/internal/app/store"
)

// StandardInput is the path that stands for it.
const StandardInput = "-"

// Stream says where the batches of Run come from, and how fast.
type Stream struct {
	// Path is that of a change stream, or empty. With MaxChanges its batches also end at that size.
	Path       string
	MaxChanges int
	// Replays says that the graph's timestamped edges are the stream, a Step at a time. A Window of 0 is for ever.
	Replays      bool
	Step, Window format.Period
	// Paced batches go one every Pace, without waiting for closeness.
	Paced bool
	Pace  time.Duration
	// Finite says that reading never waits for a writer.
	Finite bool
}

// Given reports whether there is a stream at all.
func (s *Stream) Given() bool { return s.Path != "" || s.Replays }

// Name returns what messages call the stream.
func (s *Stream) Name() string {
	switch {
	case s.Replays:
		return "the replay"
	case s.Path == StandardInput:
		return "standard input"
	}
	return s.Path
}

func (s *Stream) open() (file *os.File, closeFile func(), err error) {
	if s.Path == StandardInput {
		return os.Stdin, func() {}, nil
	}
	file, err = os.Open(s.Path)
	return file, func() { _ = file.Close() }, err
}

func (c *Config) changeReader(stream io.Reader) *format.ChangeReader {
	options := c.changeOptions()
	options.MaxChanges, options.Encoding = c.Stream.MaxChanges, c.Input.Options.Encoding
	return format.NewChangeReader(stream, c.Stream.Name(), options)
}

// arrival is the next batch of a stream, or why there is none: io.EOF or bad input.
type arrival struct {
	batch    *format.Batch
	position store.Position // after the batch
	err      error
}

// readStream parses the stream in the background, one batch ahead of its taker, until an error
// or the end of ctx. On an idle pipe the goroutine lasts as long as the process.
func readStream(ctx context.Context, c *Config, s *source) (<-chan arrival, *commit.Cursor) {
	arrivals := make(chan arrival)
	offer := func(batch *format.Batch, position store.Position, err error) bool {
		select {
		case arrivals <- arrival{batch, position, err}:
			return err == nil
		case <-ctx.Done():
			return false
		}
	}
	var changes *format.ChangeReader
	cursor := commit.NewCursor(func() (*format.Batch, bool, error) {
		if s.replay != nil {
			batch, err := s.replay.Next()
			return batch, false, err
		}
		batch, err := changes.Next()
		return batch, changes.Open(), err
	}, c.Stream.Name(), s.stored.Position, s.stored.Chains)
	go func() {
		if s.replay == nil {
			file, closeFile, err := c.Stream.open()
			if err != nil {
				offer(nil, s.stored.Position, err)
				return
			}
			defer closeFile()
			changes = c.changeReader(file)
		}
		for more := true; more; {
			more = offer(cursor.Next())
		}
	}()
	return arrivals, cursor
}
