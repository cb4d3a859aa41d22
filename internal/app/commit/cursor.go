package commit

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/dgryski/go-metro"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app/store"
)

// Source gives the next batch of a stream, and whether only the end of the stream ended it, so that it may yet grow.
type Source func() (batch *format.Batch, open bool, err error)

// Cursor follows a stream's position, and passes over the changes that an earlier run applied.
// A batch counts as applied only if it and all before it are those of the earlier stream. From the first that differs, all are new.
type Cursor struct {
	next         Source
	name         string
	now, applied store.Position
	// chains has the applied Position.Chain after each of the first batches.
	chains []uint64
	// unconfirmed counts the batches passed over since the chain last matched.
	unconfirmed atomic.Int64
}

// NewCursor reads from next, which errors call by name.
func NewCursor(next Source, name string, applied store.Position, chains []uint64) *Cursor {
	return &Cursor{next: next, name: name, applied: applied, chains: chains}
}

// openingBytes bounds store.Position.Opening.
const openingBytes = 1 << 10

// Next returns a batch with the position after it.
func (c *Cursor) Next() (*format.Batch, store.Position, error) {
	for {
		batch, open, err := c.next()
		if errors.Is(err, io.EOF) && c.now.Batches > 0 && c.now.Batches < c.applied.Batches {
			err = c.differs()
		}
		if err != nil {
			return nil, c.now, err
		}
		data, _ := batch.AppendBinary(nil)
		before := c.now.Chain
		if c.now.Batches++; c.now.Batches == 1 {
			c.now.First, c.now.Opening = store.Checksum(data), slices.Clone(data[:min(len(data), openingBytes)])
		}
		c.now.Chain, c.now.LastBytes, c.now.Closed = metro.Hash64(data, before), len(data), !open

		switch known, confirms := c.appliedChain(); {
		case confirms && c.now.Chain == known:
			c.unconfirmed.Store(0)
		case c.hasGrown(data, before):
			err = batch.UnmarshalBinary(data[c.applied.LastBytes:])
			c.unconfirmed.Store(0)
			c.applied = store.Position{}
			return batch, c.now, err
		case c.isRecut(), c.mayHaveGrown():
			return nil, c.now, c.differs()
		case c.now.First != c.applied.First, c.now.Batches > c.applied.Batches, confirms && c.unconfirmed.Load() == 0:
			c.applied = store.Position{}
			return batch, c.now, nil
		case confirms: // the difference may be in a batch that was passed over
			return nil, c.now, c.differs()
		default:
			c.unconfirmed.Add(1)
		}
	}
}

// appliedChain returns what the chain of the earlier stream was at the present batch, if that is known.
func (c *Cursor) appliedChain() (chain uint64, known bool) {
	switch n := c.now.Batches; {
	case n > c.applied.Batches:
		return 0, false
	case n == c.applied.Batches:
		return c.applied.Chain, true
	case n == 1:
		return c.applied.First, true
	case n <= uint64(len(c.chains)):
		return c.chains[n-1], true
	}
	return 0, false
}

// hasGrown reports whether a batch is the last one applied with more changes after it, as when a file without a final commit is added to.
func (c *Cursor) hasGrown(data []byte, before uint64) bool {
	n := c.applied.LastBytes
	return c.now.Batches == c.applied.Batches && !c.applied.Closed && 0 < n && n < len(data) && metro.Hash64(data[:n], before) == c.applied.Chain
}

// mayHaveGrown reports whether a batch that differs stands where the earlier stream's last did, whose size format 1 did not store.
func (c *Cursor) mayHaveGrown() bool {
	return c.now.Batches == c.applied.Batches && c.now.First == c.applied.First && !c.applied.Closed && c.applied.LastBytes == 0
}

// isRecut reports whether the stream has the earlier one's first changes in another first batch, as after a change
// of --batch. A stream that was one whole batch is exempt: one that begins with the same changes is new.
func (c *Cursor) isRecut() bool {
	n := min(len(c.now.Opening), len(c.applied.Opening))
	return (c.applied.Batches > 1 || !c.applied.Closed) && c.now.First != c.applied.First && n > 0 && bytes.Equal(c.now.Opening[:n], c.applied.Opening[:n])
}

func (c *Cursor) differs() error {
	c.unconfirmed.Store(0)
	return fmt.Errorf("%s begins like the stream that --state has %d batches of, but then differs; give that stream with the same --batch, or only new batches", c.name, c.applied.Batches)
}

// Doubt is for a run that stops reading. It is an error if batches were passed over that are not known to be applied.
// It may be called while Next waits.
func (c *Cursor) Doubt() error {
	if n := c.unconfirmed.Load(); n > 0 {
		return fmt.Errorf("the last %d batches of %s were held back as those of the earlier stream, which it stopped before confirming; if they are new, send them again by themselves", n, c.name)
	}
	return nil
}
