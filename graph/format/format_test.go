package format_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tidegraph/tidegraph/graph/format"
	"github.com/tidegraph/tidegraph/graph/generate"
)

// render gives the vertex count and each edge, with > for an arc.
func render(r *format.Result) string {
	text, joint := fmt.Sprint(r.Graph.NumVertices()), "-"
	if r.Graph.Directed() {
		joint = ">"
	}
	for e := range r.Graph.Edges() {
		text += fmt.Sprintf(" %s%s%s:%g", r.Names.Name(e.From), joint, r.Names.Name(e.To), e.Weight)
	}
	return text
}

type readCase struct {
	text, want string
	opts       format.Options
}

var accepted = []readCase{
	{text: "", want: "0"},
	{text: "# nothing\n\n", want: "0"},
	{text: "a a\n", want: "1"},
	{text: "1 0\n", want: "2 1-0:1"},
	{text: "007 7 -0\r7 99999999999999999999 .5", want: "3 007-7:0 7-99999999999999999999:0.5"},
	{text: "\xef\xbb\xbfhttp://x#a b\r\n\r\n% note\r\n", want: "2 http://x#a-b:1"},
	{text: "\xff\xfea\x00 \x00b\x00", want: "2 a-b:1"},
	{text: "# Directed graph (undirected edges)\nb a\n", want: "2 b>a:1"},
	{text: "# Directed graph\nb a\n", want: "2 b-a:1", opts: format.Options{Direction: format.Undirected}},
	{text: "# not a directed graph\nb a\n", want: "2 b-a:1"},
	{text: "# directed: false\nb a\n", want: "2 b-a:1"},
	{text: "% asym posweighted\n1 2 3 99\n", want: "2 1>2:3"},
	{text: "# src dst time\n1 2 99\n", want: "2 1-2:1"},
	{text: "Weight,TARGET,Source\n2,\"b, \"\"B\"\"\",a x\n,,\n", want: `2 a x-b, "B":2`},
	{text: "Source,Target,Type,Id,Weight\na,b,Directed,0,3\n", want: "2 a>b:3"},
	{text: ",source,target\n0,a,b\n", want: "2 a-b:1"},
	{text: "\tsource\ttarget\n0\ta\tb\n", want: "2 a-b:1"},
	{text: "Roads\nfrom;to;km\na;b;1,5\n", want: "2 a-b:1.5"},
	{text: "New York\tSt Louis\t3\n", want: "2 New York-St Louis:3"},
	{text: "1 2\t3\n2 3\t4\n", want: "3 1-2:3 2-3:4"},
	{text: "Ends,,Size\nSource,Target,Weight\na,b,2\n", want: "2 a-b:2"},
	{text: "Friends, 2024\nsource,target\na,b\n", want: "2 a-b:1"},
	{text: "a b\nsource target\nb c\n", want: "5 a-b:1 b-c:1 source-target:1"},
	{text: "source target 5\nsource a 1\n", want: "3 source-target:5 source-a:1"},
	{text: "3 2\nsource target\n1 2\n2 3\n", want: "3 1-2:1 2-3:1"},
	{text: "Roads\nvon,nach,km\na,b,2\n", want: "2 a-b:2"},
	{text: "source,target,2020\na,b,2\n", want: "2 a-b:2"},
	{text: "source,target,\"km\nby road\"\na,b,2\n", want: "2 a-b:2"},
	{text: "source,target,tags\na,b,x;y\n", want: "2 a-b:1"},
	{text: "Source,Target,Start,End\na,b,1,2\n", want: "2 a-b:1"},
	{text: "Source,Target,Type\na,b,Undirected\nb,c,Directed\n", want: "3 a>b:1 b>a:1 b>c:1"},
	{text: "Source,Target,Type\n" + strings.Repeat("a,b,Undirected\n", 300) + "b,c,Directed\n", want: "3 a>b:1 b>a:1 b>c:1"},
	{text: "source,target,type\na,b,friend\n", want: "2 a-b:1"},
	{text: "0,1,2\na,b,5\n", want: "2 a-b:5"},
	{text: ",0,1,2\n0,7,8,5\n", want: "2 7-8:5"},
	{text: "0,1\n1,2\n", want: "3 0-1:1 1-2:1"},
	{text: ",source,target,km\n0,a,b,5\n", want: "2 a-b:5"},
	{text: "source,target,__index_level_0__\na,b,5\n", want: "2 a-b:1"},
	{text: "u v\nv w\n", want: "3 u-v:1 v-w:1"},
	{text: "9 a b 2 x\n", want: "2 a-b:2", opts: format.Options{Columns: "skip,source,target,weight"}},
	{text: "a b oops\n", want: "2 a-b:1", opts: format.Options{Unweighted: true}},
	{text: "a b -2\n", want: "2 a-b:-2", opts: format.Options{AllowNegative: true}},
	{text: "3 2\n7\t8\n8\t9\n", want: "3 7-8:1 8-9:1"},
	{text: "3 2\n7 8 4\n8 9 5\n", want: "3 7-8:4 8-9:5"},
	{text: "3 2\n2 1\n1 3\n", want: "3 3-2:1 3-1:1 2-1:1"},
	{text: "2 1 11\n5 2 7\n3 1 7\n", want: "4 2-1:11 2-5:7 1-3:7"},
	{text: "% c\n4 2\n2\n1 3\n2\n\n", want: "4 1-2:1 2-3:1"},
	{text: "2 1 1\n2 5\n1 5\n", want: "2 1>2:5 2>1:5", opts: format.Options{Direction: format.Directed}},
	{text: "2 1 111 2\n9 8 7 2 5\n9 8 7 1 5\n", want: "2 1-2:5"},
}

func TestAccepted(t *testing.T) {
	for _, c := range accepted {
		r, err := format.Read(strings.NewReader(c.text), "in", c.opts)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := render(r); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

var refused = []readCase{
	{text: "1 2\n2 3\n3\n", want: "in:3: expected 2 fields"},
	{text: "a b\nb c 2\n", want: "in:2: expected 2 fields"},
	{text: "a b 1\nb c\n", want: "in:2: expected 3 fields"},
	{text: "1 2\n2 3 4\n", want: "in:1: the line has too few fields"},
	{text: "a b NaN\nc d 1\n", want: `in:1: the weight "NaN" is not a finite`},
	{text: "a b 1\nb c -inf\n", want: `in:2: the weight "-inf" is not a finite`},
	{text: "a b -1\n", want: `in:1: the weight "-1" is negative`},
	{text: "a b 1e-999\n", want: "out of range"},
	{text: "a b 1e251\n", want: "out of range"},
	{text: "a b x\nb c 1\n", want: `in:1: the weight "x" is not a number`},
	{text: "a b 1,5\n", want: "not a number"},
	{text: "a;b;1,5\nb;c;1.234\n", want: "in:2: the weight \"1.234\" leaves"},
	{text: "from,to\na,b\nfrom,to\n", want: "in:3: the header appears again"},
	{text: "a,b\nb,c\nc\n", want: "in:3: expected 2 fields"},
	{text: "Ends,,Size\na,b,2\n", want: "in:1: the roles of the 3 columns are unclear"},
	{text: "a b\n\"c d\n", want: "in:2: a quoted field"},
	{text: "0 5 6 2\n1 6 7 2\n", want: "--columns"},
	{text: "/* c */\ngraph {\na b\n}", want: "a DOT file"},
	{text: "% sym positive\n1 2 3\n", want: "--step needs", opts: format.Options{Timed: true}},
	{text: "from,to,date\na,b,45322\n", want: "day numbers", opts: format.Options{Timed: true}},
	{text: "a b\n", want: "unknown role", opts: format.Options{Columns: "source,goal"}},
	{text: "a b\n", want: "too big for memory", opts: format.Options{MaxBytes: 10}},
	{text: "%%MatrixMarket matrix\n2 2 1\n1 2 1\n", want: "expected a banner"},
}

var refusedMETIS = []readCase{
	{text: "3 2\n2\n1 3\n1\n", want: "in.graph:4: vertex 3 lists 1"},
	{text: "3 2\n2\n1 4\n2\n", want: `in.graph:3: the neighbour "4"`},
	{text: "3 3\n2\n1 3\n2\n", want: "in.graph:1: the header declares 3 edges"},
	{text: "4 2\n2\n1 3\n2\n", want: "ends after 3"},
	{text: "2 1 1\n2 5\n1 6\n", want: "weighs 6 here but 5"},
	{text: "2 1 7\n2\n1\n", want: "expected the header", opts: format.Options{Format: "metis"}},
	{text: "9000000000 1\n2\n1\n", want: "too big"},
	{text: "1000000000 1\n2\n1\n", want: "too big for memory", opts: format.Options{MaxBytes: 1 << 30}},
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*format.Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an *Error with %q", err, want)
	}
}

func TestRefused(t *testing.T) {
	for name, cases := range map[string][]readCase{"in": refused, "in.graph": refusedMETIS, "in.lgl": {{text: "# a\nb 2\n", want: "an LGL file"}}} {
		for _, c := range cases {
			_, err := format.Read(strings.NewReader(c.text), name, c.opts)
			wantError(t, err, c.want)
		}
	}
	_, err := format.ReadFile(t.TempDir()+"/absent", format.Options{})
	wantError(t, err, "no such file")
	_, err = format.ReadFile(t.TempDir(), format.Options{})
	wantError(t, err, "is a directory")
}

func TestTruncatedGzip(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte("a b\nb c\n"))
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	for size := 2; size < packed.Len(); size++ {
		_, err := format.Read(bytes.NewReader(packed.Bytes()[:size]), "in", format.Options{})
		wantError(t, err, "truncated")
	}
	if r, err := format.Read(&packed, "in", format.Options{}); err != nil || render(r) != "3 a-b:1 b-c:1" {
		t.Errorf("the whole archive gave %v, %v", r, err)
	}
}

func TestTinyWeightedListsAreEdgeLists(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 300 {
		text, rows, prefix := "", 1+random.IntN(5), []string{"", "v"}[random.IntN(2)]
		for range rows {
			text += fmt.Sprintf("%s%d %s%d %d\n", prefix, random.IntN(4), prefix, random.IntN(4), random.IntN(3))
		}
		r, err := format.Read(strings.NewReader(text), "in", format.Options{})
		if err != nil || !r.Weighted || r.Graph.NumEdges()+r.Cleanup.SelfLoops+r.Cleanup.Duplicates != rows {
			t.Fatalf("%q gave %+v, %v", text, r, err)
		}
	}
}

// A cycle in METIS has two numbers on every line, like an edge list.
func TestMETISRowsOfOneWidth(t *testing.T) {
	for _, n := range []int{9, 40000} {
		text := fmt.Appendf(nil, "%d %d\r\n", n, n)
		for v := range n {
			text = fmt.Appendf(text, "%d %d\r\n", (v+n-1)%n+1, (v+1)%n+1)
		}
		r, err := format.Read(bytes.NewReader(text), "in", format.Options{})
		if err != nil || r.Format != "METIS" || r.Graph.NumEdges() != n {
			t.Errorf("a cycle of %d gave %+v, %v", n, r, err)
		}
	}
}

func BenchmarkReadEdgeList(b *testing.B) {
	_, edges, err := generate.RMAT{Scale: 20, Weights: generate.Weights{Min: 1, Max: 100}}.Generate()
	if err != nil {
		b.Fatal(err)
	}
	var text []byte
	for _, e := range edges {
		text = fmt.Appendf(text, "%d %d %d\n", e.From, e.To, int(e.Weight))
	}
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := format.Read(bytes.NewReader(text), "in", format.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
