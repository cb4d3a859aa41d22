package commit

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/dgryski/go-metro"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/store"
)

// Cursor follows a stream's position, and passes over the batches that an earlier run applied.
type Cursor struct {
	next         func() (*format.Batch, error)
	name         string
	now, applied store.Position
}

// NewCursor reads from next, which errors call by name.
func NewCursor(next func() (*format.Batch, error), name string, applied store.Position) *Cursor {
	return &Cursor{next: next, name: name, applied: applied}
}

// openingBytes bounds store.Position.Opening.
const openingBytes = 1 << 10

// Next returns a batch with the position after it. A stream is taken for the earlier one if it begins with the same batch.
func (t *Cursor) Next() (*format.Batch, store.Position, error) {
	for {
		batch, err := t.next()
		if errors.Is(err, io.EOF) && t.now.Batches > 0 && t.now.Batches < t.applied.Batches {
			err = t.differs()
		}
		if err != nil {
			return nil, t.now, err
		}
		data, _ := batch.AppendBinary(nil)
		if t.now.Batches++; t.now.Batches == 1 {
			t.now.First, t.now.Opening = store.Checksum(data), slices.Clone(data[:min(len(data), openingBytes)])
		}
		switch t.now.Chain = metro.Hash64(data, t.now.Chain); {
		case t.isRecut():
			return nil, t.now, t.differs()
		case t.now.First != t.applied.First || t.now.Batches > t.applied.Batches:
			t.applied = store.Position{}
			return batch, t.now, nil
		case t.now.Batches == t.applied.Batches && t.now.Chain != t.applied.Chain:
			return nil, t.now, t.differs()
		}
	}
}

// isRecut reports whether the stream has the earlier one's first changes in another first batch, as after a
// change of --batch. A stream of one batch is exempt, so that a file without commits may grow.
func (t *Cursor) isRecut() bool {
	n := min(len(t.now.Opening), len(t.applied.Opening))
	return t.applied.Batches > 1 && t.now.First != t.applied.First && n > 0 && bytes.Equal(t.now.Opening[:n], t.applied.Opening[:n])
}

func (t *Cursor) differs() error {
	return fmt.Errorf("%s begins like the stream that --state has %d batches of, but then differs; give that stream with the same --batch, or only new batches", t.name, t.applied.Batches)
}
