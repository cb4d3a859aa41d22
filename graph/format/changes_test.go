package format_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
)

// rewrite returns the stream in its plainest form, up to the first error.
func rewrite(r io.Reader, opts format.ChangeOptions) (string, error) {
	var text []byte
	changes, names := format.NewChangeReader(r, "s", opts), graph.NewNames()
	names.Intern("?")
	for {
		batch, err := changes.Next()
		if errors.Is(err, io.EOF) {
			return string(text), nil
		} else if err != nil {
			return string(text), err
		}
		for _, c := range batch.Resolve(names) {
			for _, v := range []*graph.Vertex{&c.From, &c.To} {
				if *v == graph.NoVertex {
					*v = 0
				}
			}
			text = format.AppendChange(text, c, names)
		}
		text = append(text, "commit\n"...)
	}
}

var streams = []struct {
	text, want, fault string
	opts              format.ChangeOptions
}{
	{text: "commit\n # c\n\n+\ta  b 2.5\r\n- a b\r+ c\n- c\ncommit\ncommit\n", want: "+ a b 2.5\n- a b\n+ c\n- c\ncommit\n"},
	{text: "\ufeff+ \"a \"\"b\" #c", want: "+ \"a \"\"b\" #c\ncommit\n"},
	{text: "\xff\xfe+\x00 \x00a\x00", want: "+ a\ncommit\n"},
	{text: "- a\n+ b\n- b a\n", want: "- ?\n+ b\n- b ?\ncommit\n"},
	{text: "+ a\n+ b\ncommit\n+ c", want: "+ a\n+ b\ncommit\n+ c\ncommit\n", opts: format.ChangeOptions{MaxChanges: 2}},
	{text: "+ a b -2", want: "+ a b -2\ncommit\n", opts: format.ChangeOptions{AllowNegative: true}},
	{text: "+ a b -2", want: "+ a b\ncommit\n", opts: format.ChangeOptions{Unweighted: true}},
	{text: "+ a\r\ncommit\r\n+ b\r\n+ a b -2\r\n", want: "+ a\ncommit\n", fault: `s:4: the weight "-2" is negative`},
	{text: `- a ""`, fault: "s:1: a vertex name is empty"},
	{text: "- a b 1", fault: "s:1: expected"},
	{text: "+", fault: "s:1: expected"},
	{text: "-1 2", fault: `s:1: "-1 2" is no change`},
	{text: "+ a b NaN", fault: "s:1: the weight"},
	{text: `+ "a b`, fault: "s:1: a quoted field"},
}

func TestChangeStreams(t *testing.T) {
	for _, s := range streams {
		got, err := rewrite(iotest.OneByteReader(strings.NewReader(s.text)), s.opts)
		if got != s.want || (err != nil) != (s.fault != "") || (err != nil && !strings.HasPrefix(err.Error(), s.fault)) {
			t.Errorf("%q gave %q, %v; want %q, %s", s.text, got, err, s.want, s.fault)
		}
	}
}

func TestCutOrOverlongLineMakesNoBatch(t *testing.T) {
	for _, rest := range []io.Reader{iotest.ErrReader(io.ErrUnexpectedEOF), strings.NewReader(strings.Repeat("b", 1<<20))} {
		if got, err := rewrite(io.MultiReader(strings.NewReader("- a"), rest), format.ChangeOptions{MaxChanges: 1}); got != "" || err == nil {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

func TestBatchDoesNotWaitForMoreInput(t *testing.T) {
	for _, text := range []string{"+ a\ncommit\n", "+ a\rcommit\r"} {
		later := strings.NewReader("+ b\n")
		batch, err := format.NewChangeReader(io.MultiReader(strings.NewReader(text), later), "s", format.ChangeOptions{}).Next()
		if err != nil || batch.Len() != 1 || later.Len() != 4 {
			t.Errorf("%q: error %v, %d bytes left", text, err, later.Len())
		}
	}
}

func FuzzChangeReader(f *testing.F) {
	for _, s := range streams {
		f.Add(s.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		once, err := rewrite(strings.NewReader(text), format.ChangeOptions{})
		if _, ok := errors.AsType[*format.Error](err); err != nil && !ok {
			t.Fatalf("%v is no *Error", err)
		}
		if twice, err := rewrite(strings.NewReader(once), format.ChangeOptions{}); err != nil || twice != once {
			t.Fatalf("%q read back as %q, %v", once, twice, err)
		}
	})
}
