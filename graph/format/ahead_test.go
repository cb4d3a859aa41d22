package format

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"
)

func TestReadingAheadGivesEveryByteAndThenTheError(t *testing.T) {
	for _, size := range []int{0, 1, aheadBytes - 1, aheadBytes, 3*aheadBytes + 7} {
		want := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(want)
		cut := io.MultiReader(iotest.HalfReader(bytes.NewReader(want)), iotest.ErrReader(io.ErrUnexpectedEOF))
		if got, err := io.ReadAll(readAhead(cut)); !bytes.Equal(got, want) || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%d bytes and a cut gave %d bytes and %v", size, len(got), err)
		}
		if err := iotest.TestReader(readAhead(iotest.DataErrReader(bytes.NewReader(want))), want); err != nil {
			t.Errorf("%d bytes: %.200v", size, err)
		}
	}
}
