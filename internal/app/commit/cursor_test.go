package commit

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/internal/app/store"
)

// sourceOf reads a stream in which each letter adds a vertex of that name, and each blank commits.
func sourceOf(letters string) Source {
	var text strings.Builder
	for _, letter := range letters {
		if letter == ' ' {
			text.WriteString("commit\n")
		} else {
			text.WriteString("+ " + string(letter) + "\n")
		}
	}
	reader := format.NewChangeReader(strings.NewReader(text.String()), "the stream", format.ChangeOptions{})
	return func() (*format.Batch, bool, error) {
		batch, err := reader.Next()
		return batch, reader.Open(), err
	}
}

// follow logs a stream in a state directory, and returns the batches that were not passed over, with "!" for an error.
func follow(t *testing.T, dir, letters string) string {
	t.Helper()
	s, state, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Close() }()
	if state == nil {
		state = &store.State{}
	}
	empty, _ := graph.New(0, false, nil)
	if err := s.Begin(store.Settings{}, empty, graph.NewNames()); err != nil {
		t.Fatal(err)
	}
	return drain(NewCursor(sourceOf(letters), "the stream", state.Position, state.Chains), func(batch *format.Batch, position store.Position) {
		data, _ := batch.AppendBinary(nil)
		state.Version++
		if err := s.Append([]store.Entry{{Version: state.Version, Batch: data, Position: &position}}); err != nil {
			t.Fatal(err)
		}
	})
}

func drain(cursor *Cursor, apply func(*format.Batch, store.Position)) string {
	var batches []string
	for {
		batch, position, err := cursor.Next()
		if err != nil {
			if !errors.Is(err, io.EOF) || cursor.Doubt() != nil {
				batches = append(batches, "!")
			}
			return strings.Join(batches, " ")
		}
		apply(batch, position)
		names, letters := graph.NewNames(), ""
		for _, change := range batch.Resolve(names) {
			letters += names.Name(change.From)
		}
		batches = append(batches, letters)
	}
}

func TestOnlyAppliedChangesArePassedOver(t *testing.T) {
	for name, c := range map[string]struct{ streams, want []string }{
		"the same":             {[]string{"a b c ", "a b c "}, []string{"a b c", ""}},
		"longer":               {[]string{"a b ", "a b c d "}, []string{"a b", "c d"}},
		"another":              {[]string{"a b ", "c b "}, []string{"a b", "c b"}},
		"departing":            {[]string{"a b c d ", "a x c ", "a x c d "}, []string{"a b c d", "x c", "d"}},
		"departing at the end": {[]string{"a b ", "a x y "}, []string{"a b", "x y"}},
		"shorter":              {[]string{"a b c ", "a b ", "a b c d "}, []string{"a b c", "!", "d"}},
		"empty":                {[]string{"a b ", "", "a b "}, []string{"a b", "", ""}},
		"first batch grown":    {[]string{"a", "ab", "abc d ", "abc d "}, []string{"a", "b", "c d", ""}},
		"last batch grown":     {[]string{"a b", "a bc", "a bc d"}, []string{"a b", "c", "d"}},
		"committed later":      {[]string{"a", "a b"}, []string{"a", "b"}},
		"one committed batch":  {[]string{"a ", "ab "}, []string{"a", "ab"}},
		"cut into larger":      {[]string{"a b c ", "ab c "}, []string{"a b c", "!"}},
		"cut into smaller":     {[]string{"ab c ", "a b c "}, []string{"ab c", "!"}},
	} {
		dir := t.TempDir()
		var got []string
		for _, stream := range c.streams {
			got = append(got, follow(t, dir, stream))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %q gave %q, want %q", name, c.streams, got, c.want)
		}
	}
}

// Format 1 has no chains, and format 2 has none for the later batches of a long stream.
func TestWithoutChainsNoBatchIsDroppedSilently(t *testing.T) {
	var applied store.Position
	drain(NewCursor(sourceOf("a b c d "), "", applied, nil), func(_ *format.Batch, p store.Position) { applied = p })
	for stream, want := range map[string]string{"a b c d e ": "e", "a x c d e ": "!", "a x ": "!", "x b ": "x b"} {
		if got := drain(NewCursor(sourceOf(stream), "", applied, nil), func(*format.Batch, store.Position) {}); got != want {
			t.Errorf("%q gave %q, want %q", stream, got, want)
		}
	}

	var cursor *Cursor
	var doubts []bool
	next := sourceOf("a b c d ")
	cursor = NewCursor(func() (*format.Batch, bool, error) {
		doubts = append(doubts, cursor.Doubt() != nil)
		return next()
	}, "", applied, nil)
	if _, _, err := cursor.Next(); !errors.Is(err, io.EOF) || !slices.Equal(doubts, []bool{false, false, true, true, false}) {
		t.Errorf("got %v, and before each read the doubts %v", err, doubts)
	}
}

func TestALastBatchOfFormat1IsNeitherRepeatedNorGuessedAt(t *testing.T) {
	for _, c := range [][3]string{{"a b", "a bc", "!"}, {"a ", "ab ", "!"}, {"a b", "a b c ", "c"}, {"a b", "x bc", "x bc"}, {"a", "x", "x"}} {
		var applied store.Position
		drain(NewCursor(sourceOf(c[0]), "", applied, nil), func(_ *format.Batch, p store.Position) { applied = p })
		applied.LastBytes, applied.Closed = 0, false
		if got := drain(NewCursor(sourceOf(c[1]), "", applied, nil), func(*format.Batch, store.Position) {}); got != c[2] {
			t.Errorf("%q after %q gave %q, want %q", c[1], c[0], got, c[2])
		}
	}
}
