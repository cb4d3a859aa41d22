package format_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
)

const (
	graphML    = `<?xml version="1.0"?><graphml><key id="k" for="edge" attr.name="weight"><default>7</default></key><key id="n" for="node" attr.name="name"/>` + "\n"
	threeNodes = "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] "
	banner     = "%%MatrixMarket matrix "
)

// samples has files by format. A want that begins with "!" is part of an error.
var samples = map[string][]readCase{
	"mtx": {
		{text: banner + "coordinate real general\n% c\n3 3 2\n1 2 .5\n2 1 4\n", want: "3 1>2:0.5 2>1:4"},
		{text: banner + "coordinate real general\n% 3 3 2\n1 1 5\n3 2 4\n", want: "3 3>2:4"},
		{text: banner + "coordinate real general\n% 9 9 9\n2 2 1\n1 2 4\n", want: "2 1>2:4"},
		{text: banner + "coordinate pattern general\n%3 3 2\n1 2\n", want: "!counts 2 entries"},
		{text: banner + "array integer symmetric\n2 2\n0\n5\n0\n", want: "2 1-2:5"},
		{text: banner + "coordinate pattern symmetric\n2 2 1\n2 1\n", want: "2 1>2:1 2>1:1", opts: format.Options{Direction: format.Directed}},
		{text: banner + "coordinate pattern general\n2 2 2\n1 2\n", want: "!:2: the header counts 2"},
		{text: banner + "coordinate pattern general\n2 3 1\n1 2\n", want: "!no adjacency matrix"},
		{text: banner + "coordinate pattern general\n9000000000 9000000000 1\n1 2\n", want: "!too big"},
	},
	"dimacs": {
		{text: "c x\np sp 3 1\na 1 2 9\n", want: "3 1>2:9"},
		{text: "# x\np edge 2 1\ne 1 2\n", want: "2 1-2:1"},
		{text: "p tw 2 1\rc\r1 2\r", want: "2 1-2:1"},
		{text: "p edge 2 1\ne 1 3\n", want: `!:2: the vertex id "3" is out of range`},
		{text: "p edge 2000000000 1\ne 1 2\n", want: "!the limit is"},
	},
	"pajek": {
		{text: "*Vertices 3\n1 \"a b\" 0.1\n2 c\n*Arcs\n1 2 4 c Red\n*Edgeslist\n2 3\n", want: "3 a b>c:4 c>3:1 3>c:1"},
		{text: "*vertices 2\n1 x\n2 x\n*Arcs\n*edges :1 \"r\"\n1 2 [1-3]\n", want: "2 1-2:1"},
		{text: "*Vertices 2\n*Matrix\n0 2\n0 0\n", want: "2 1>2:2"},
		{text: "*Vertices 3\n1 \"a \\\"b\\\"\" 0.1\n2 \"K&#246;ln\"\n3 \"c\\\" ic \"Red\"\n*Edges\n1 2\n2 3\n", want: `3 a "b"-Köln:1 Köln-c\:1`},
		{text: "A title\n*Vector v\n*Vertices 2\n0.5\n7\n*Network n\n*Vertices 2\n1 a\n2 b\n*Edges\n1 2 3\n*Partition p\n*Vertices 2\n1\n1\n", want: "2 a-b:3"},
		{text: "My network\n*Vertices 2\n*Arcs\n2 1\n", want: "2 2>1:1"},
		{text: "*Partition p\n*Vertices 2\n1\n2\n", want: "!no network"},
		{text: "*Vertices 2\n*Matrix\n0 2\n", want: "!ends after 2"},
	},
	"gml": {
		{text: "graph [ edge [ source 1 target 2 value 3 graphics [ value 8 ] ] node [ id 1 label \"a &amp; ]\" ] node [ id 2 ] node [ id 5 ] directed 1 ]", want: "3 a & ]>2:3"},
		{text: "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", want: "2 1-2:1"},
		{text: "graph [\nnode [ id 1 label \"a\" ]\nedge [ source 1 target \"a\" ] ]", want: `!:3: an edge names "a"`},
		{text: `Creator "x" graph [ node [ id 1 label "a&copy;&copy" ] node [ id 2 ] edge [ source 1 target 2 directed 1 ] ]`, want: "2 a©&copy>2:1"},
		{text: threeNodes + "edge [ source 1 target 2 cost 9 ] edge [ source 2 target 3 cost 8 weight 2 ] ]", want: "3 1-2:1 2-3:2"},
		{text: threeNodes + `edge [ source 1 target 2 value "kin" ] edge [ source 2 target 3 weight 2 ] ]`, want: "3 1-2:1 2-3:2"},
		{text: threeNodes + `edge [ source 1 target 2 value "kin" ] ]`, want: `!the weight "kin"`},
		{text: threeNodes + "]", want: "!only choose its weight", opts: format.Options{Columns: "source=a"}},
		{text: "graph [ node [ id 1 ]", want: "!cut short"},
		{text: "graph [" + strings.Repeat("a [", 200), want: "!nested deeper"},
	},
	"graphml": {
		{text: graphML + `<graph edgedefault="undirected"><node id="0"><data key="n">é</data></node><node id="1"/><edge source="0" target="1"/></graph></graphml>`, want: "2 é-1:7"},
		{text: graphML + `<graph edgedefault="directed"><node id="0"/><node id="1"/><edge source="0" target="1"><data key="km">2</data></edge></graph></graphml>`, want: "2 0>1:2", opts: format.Options{Columns: "weight=km"}},
		{text: graphML + `<graph><node id="0"/><node id="0"/></graph></graphml>`, want: "!:2: two nodes"},
		{text: graphML + `<graph><node id="0"><data key="n">a&#10; b</data><port><data key="n">p</data></port></node><node id="1"><graph><data key="n">g</data></graph></node><edge source="0" target="1"/></graph></graphml>`, want: "2 a b-1:7"},
		{text: `<graphml><key id="w" for="graphml" attr.name="cost"><default>5</default></key><graph><node id="0"><data key="d"><x:node id="9"/></data></node><node id="1"/><edge source="0" target="1"/></graph></graphml>`, want: "2 0-1:1"},
		{text: graphML + `<graph><node id="0"/>`, want: "!cut short"},
		{text: `<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>`, want: "!entities"},
		{text: "<graphml>" + strings.Repeat("<a>", 200), want: "!nested deeper"},
	},
	"gexf": {
		{text: `<gexf><graph><nodes><node id="1" label="a"/><node id="2" label="b"/></nodes><edges><edge source="1" target="2" type="directed" weight="2.5"/></edges></graph></gexf>`, want: "2 a>b:2.5"},
		{text: `<?xml version="1.1"?><gexf><graph><attributes class="edge"><attribute id="0" title="Cost"><default>4</default></attribute></attributes><node id="1"/><node id="2"/><edge source="1" target="2"/></graph></gexf>`, want: "2 1-2:4"},
		{text: `<gexf><graph defaultedgetype="directed"><node id="1"/><node id="2"/><edge source="1" target="2" type="mutual"/></graph></gexf>`, want: "2 1>2:1 2>1:1"},
		{text: `<gexf><graph/><graph/></gexf>`, want: "!second graph"},
	},
	"matrix": {
		{text: ",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0\n", want: "3 a-b:2 b-c:3"},
		{text: ",a,b\na,0,2\nb,2,0\n", want: "2 a>b:2 b>a:2", opts: format.Options{Direction: format.Directed}},
		{text: ",a,b\na,0,2\nb,2,0\n", want: "2 a-b:0.5", opts: format.Options{Strength: true}},
		{text: "who;a;b;c\nc;1,5;;\na;;;\nb;NA;0;0,0\n", want: "3 c>a:1.5"},
		{text: "\"a\" \"b\"\n\"a\" 0 1\n\"b\" 1 0\n", want: "2 a-b:1"},
		{text: ",1,2,3\n1,0,4,0\n2,0,0,0\n3,5,0,0\n", want: "3 1>2:4 3>1:5"},
		{text: "Who met whom\n,a,b\na,0,1\nb,1,0\n", want: "2 a-b:1"},
		{text: ",a,b\na,0,1\nb,1,0\nTotal,1,1\n", want: "!remove totals"},
		{text: "Who,Whom,\n,A,B\na,0,1\nb,1,0\n", want: "!remove totals"},
		{text: "0 1 0 0\n1 0 0 0\n0 0 0 7\n0 0 7 0\n", want: "4 1-2:1 3-4:7"},
		{text: "a,b,c,d\n0,1,0,0\n0,0,0,0\n0,0,0,0\n0,0,1,0\n", want: "4 a>b:1 d>c:1"},
		{text: "0 1 1\n1 0 0\n1 0 0\n", want: "!--format matrix; for edges pass --format edgelist"},
		{text: "0 1 1\n1 0 0\n1 0 0\n", want: "3 1-2:1 1-3:1", opts: format.Options{Format: "matrix"}},
		{text: "0 1\n1 0\n", want: "2 0>1:1 1>0:1", opts: format.Options{Direction: format.Directed}},
		{text: "a,b,c\n0,1,1\n1,0,0\n1,0,0\n", want: "!--format matrix"},
		{text: ",0,1,2\n0,0,1,1\n1,1,0,0\n2,1,0,0\n", want: "!--format matrix"},
		{text: "0,1,2\n0,1,1\n1,0,0\n1,0,0\n", want: "!--format matrix"},
		{text: "a 0 2\nb 2 0\n", want: "2 a-b:2", opts: format.Options{Format: "matrix"}},
		{text: ",V1,V2\n1,0,2\n2,2,0\n", want: "2 1-2:2", opts: format.Options{Format: "matrix"}},
		{text: ",x,y\na,1,0\nb,0,0\nc,0,3\n", want: "!--format matrix --bipartite"},
		{text: ",x,y\na,1,0\nb,0,0\nc,0,3\n", want: "5 target:x-source:a:1 target:y-source:c:3", opts: format.Options{Format: "matrix", Bipartite: true}},
		{text: "0 1 1\n1 0 0\n", want: "!2 rows and 3 columns", opts: format.Options{Format: "matrix"}},
		{text: ",a,b\na,0,-2\nb,2,0\n", want: "!:2: the weight"},
		{text: "1 2 3\n2 3 4\n3 4 5\n", want: "4 1-2:3 2-3:4 3-4:5"},
	},
	"adjlist": {
		{text: "#prog.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2 3\n2 3 4\n5\n", want: "5 1-2:1 1-3:1 2-3:1 2-4:1"},
		{text: "a: b, c\nb: c\nd:\n", want: "4 a-b:1 a-c:1 b-c:1"},
		{text: "z\na,b,c\n", want: "4 a>b:1 a>c:1", opts: format.Options{Format: "adjlist", Direction: format.Directed}},
		{text: "a b c\nb d\nc\n", want: "!--format adjlist"},
		{text: "0 1 2 3\n1 2 3\n2 3\n3\n", want: "!--format adjlist"},
		{text: "(0, 0) (1, 0)\n(1, 0)\n", want: "!:1: either spaces or ','", opts: format.Options{Format: "adjlist"}},
		{text: "a 1\nb {}\n", want: "!multiline", opts: format.Options{Format: "adjlist"}},
	},
	"sif": {
		{text: "a x\tpp\tb\tc\nb\tpd\tc\nd\n", want: "4 a x-b:1 a x-c:1 b-c:1"},
		{text: "1 pp 2\n2 pp 3\n", want: "3 1-2:1 2-3:1"},
		{text: "a likes b\nb knows c\n", want: "!for relations pass --format sif", opts: format.Options{Unweighted: true}},
		{text: "a,likes,b\nb,knows,c\n", want: "3 a-b:1 b-c:1", opts: format.Options{Format: "sif"}},
		{text: "one interaction two\na pp b\n", want: "2 a-b:1", opts: format.Options{Format: "sif"}},
		{text: "a b\n", want: "!:1: expected a source, a relation", opts: format.Options{Format: "sif"}},
		{text: "1 pear 2\n2 plum 1\n", want: "4 1-pear:2 2-plum:1"},
	},
	"json": {
		{text: `{"edges":[{"source":7,"target":"b","weight":2.5}],"nodes":[{"id":7},{"id":"b"},{"id":[1, 2]}],"directed":true}`, want: "3 7>b:2.5"},
		{text: `{"nodes":[{"name":"a"},{"name":"b"},{"name":"c"}],"links":[{"source":2,"target":0,"value":4}]}`, want: "3 a-c:4"},
		{text: `{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":"b","target":"a"}]}`, want: "2 a-b:1"},
		{text: `{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":0,"target":1}]}`, want: "2 a-b:1"},
		{text: `{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":{"id":"a","x":1},"target":{"id":"b"}}]}`, want: "2 a-b:1"},
		{text: `{"multigraph":false,"nodes":[{"id":2},{"id":0},{"id":1}],"links":[{"source":0,"target":1}]}`, want: "3 0-1:1"},
		{text: `{"nodes":[{"id":"a"}],"links":[{"source":"a","target":"z"}]}`, want: "2 a-z:1"},
		{text: `{"nodes":[{},{}],"links":[{"source":1,"target":2}]}`, want: "!position from 0 to 1"},
		{text: `{"links":[{"source":1,"target":2},{"source":1,"target":3,"weight":-1}]}`, want: "!link 2: the weight"},
		{text: `{"links":[{"source":1}]}`, want: "!link 1: it needs"},
		{text: `{"links":[{"source":1,"target":2}`, want: "!cut short"},
		{text: `{"links":[]} {"links":[]}`, want: "!more after"},
		{text: `{"a":["b"]}`, want: "!not in node-link form"},
	},
	"foreign": {
		{text: "nodedef>name VARCHAR\na\nedgedef>node1,node2\na,a\n", want: "!GDF"},
		{text: "1 a\n2 b\n#\n1 2\n", want: "!TGF"},
		{text: "dl n=2\ndata:\n0 1\n1 0\n", want: "!UCINET"},
		{text: "// saved today\n{\"links\":[]}", want: "!JSON with comments"},
		{text: "DL\nN=2\n", want: "!UCINET"},
		{text: "/* a\nb */ DiGraph \"my graph\" {\na -> b\n}", want: "!DOT"},
		{text: "<NUMBER OF ZONES> 2\n", want: "!TNTP"},
		{text: `<graph label="g" xmlns="http://www.cs.rpi.edu/XGMML">`, want: "!XGMML"},
		{text: "dl n\ngraph b\n", want: "4 dl-n:1 graph-b:1"},
	},
	"networkx": {
		{text: "a b {'note': \"x, 'weight': 9\", 'in': {'weight': 8}, 'weight': np.float64(2.5)}\nb c {}\n", want: "3 a-b:2.5 b-c:1"},
		{text: "a x,b,{'weight': 2, 'km': 3}\n", want: "2 a x-b:3", opts: format.Options{Columns: "weight=km"}},
		{text: "a b {}\nNew York b {}\n", want: "!:2: expected a row"},
	},
	"edgelist": {
		{text: "Trips\nnote;von;nach;km\n\"one\nmore\";K\xf6ln;http://x#a;2,5\n;;;\n", want: "2 Köln-http://x#a:2.5", opts: format.Options{Columns: "source=VON,target=nach,weight=km"}},
		{text: "source,target\na,b\n", want: "!names the heading", opts: format.Options{Columns: "weight=km"}},
		{text: "\x83\x5c b\n", want: "2 ソ-b:1", opts: format.Options{Encoding: "shift_jis"}},
		{text: "% sym unweighted\n1 2 -1 30\n1 2 +1 10\n2 3 +1 20\n", want: "3 2-3:1"},
		{text: "from,to,type,time\na,b,Undirected,1\nb,c,Directed,2\n", want: "3 a>b:1 b>a:1 b>c:1", opts: format.Options{Timed: true}},
		{text: "% sym unweighted\n% 3 3 3\n1 2\n", want: "!:2: the header counts 3"},
		{text: "1 2 3\r\n2 3 40\r\n3 4 5\r\n4 5\r\n6 7 8\r\n", want: "!:4: expected 3 fields"},
	},
}

func (c readCase) check(t *testing.T, how string, data []byte) {
	t.Helper()
	r, err := format.Read(bytes.NewReader(data), "in", c.opts)
	if cause, refused := strings.CutPrefix(c.want, "!"); refused {
		wantError(t, err, cause)
	} else if err != nil || render(r) != c.want {
		t.Errorf("%q %s: got %v, want %s", c.text, how, outcome(r, err), c.want)
	}
}

func outcome(r *format.Result, err error) string {
	if err != nil {
		return err.Error()
	}
	return render(r)
}

func TestEveryFormatHoweverItIsSaved(t *testing.T) {
	packers := map[string]func(io.Writer) (io.WriteCloser, error){
		"gzip": func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
		"xz":   func(w io.Writer) (io.WriteCloser, error) { return xz.WriterConfig{DictCap: 4096}.NewWriter(w) },
		"zstd": func(w io.Writer) (io.WriteCloser, error) {
			return zstd.NewWriter(w, zstd.WithLowerEncoderMem(true), zstd.WithWindowSize(1024))
		},
	}
	for _, cases := range samples {
		for i, c := range cases {
			if c.check(t, "as it is", []byte(c.text)); i > 0 {
				continue
			}
			for _, bom := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
				text := strings.ReplaceAll(strings.ReplaceAll(c.text, "\xf6", "ö"), "\n", "\r\n")
				wide, _ := unicode.UTF16(unicode.LittleEndian, bom).NewEncoder().Bytes([]byte(text))
				c.check(t, "in UTF-16", wide)
			}
			for name, pack := range packers {
				var packed bytes.Buffer
				w, _ := pack(&packed)
				if _, err := io.WriteString(w, c.text); err != nil || w.Close() != nil {
					t.Fatal(err)
				}
				c.check(t, name, packed.Bytes())
				for _, kept := range []int{packed.Len() / 2, packed.Len() - 1} {
					readCase{want: "!in: "}.check(t, name, packed.Bytes()[:kept])
				}
			}
		}
	}
	const bzipped = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x0a\xe4\xec\xc4\x00\x00\x01\x51\x00\x00\x10\x40\x00\x30\x00\x20\x00\x21\x9a\x68\x33\x4d\x17\x3c\x5d\xc9\x14\xe1\x42\x40\x2b\x93\xb3\x10"
	readCase{want: "2 a-b:1"}.check(t, "bzip2", []byte(bzipped))
}

func parquetFile(t testing.TB) []byte {
	type trip struct {
		Fare *float32  `parquet:"fare"`
		From int64     `parquet:"from"`
		To   string    `parquet:"to"`
		Time time.Time `parquet:"time"`
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, []trip{{new(float32(0.1)), 7, "b", time.Unix(100, 0)}}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestParquet(t *testing.T) {
	file := parquetFile(t)
	readCase{want: "2 7-b:0.1", opts: format.Options{Columns: "weight=fare"}}.check(t, "", file)
	readCase{want: "!cut short"}.check(t, "", file[:len(file)-9])
	r, err := format.Read(bytes.NewReader(file), "in", format.Options{Timed: true})
	if err != nil {
		t.Fatal(err)
	}
	if replay, _ := format.NewReplay(r, time.Second, 0); replay.Start.Unix() != 100 {
		t.Errorf("the time is %v", replay.Start)
	}
}

func TestParquetTypes(t *testing.T) {
	type call struct {
		From   uint32           `parquet:"from"`
		To     uint64           `parquet:"to"`
		Cost   int64            `parquet:"cost,decimal(2:18)"`
		Rebate [2]byte          `parquet:"rebate,decimal(1:4)"`
		Note   string           `parquet:"note"`
		Time   deprecated.Int96 `parquet:"time"`
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, []call{{1 << 31, 1 << 63, 250, [2]byte{255, 241}, "a\nb", deprecated.Int96{2e9, 0, 2440589}}}); err != nil {
		t.Fatal(err)
	}
	readCase{want: "2 2147483648-9223372036854775808:2.5"}.check(t, "", file.Bytes())
	readCase{want: "2 2147483648-a b:-1.5", opts: format.Options{Columns: "target=note,weight=rebate", AllowNegative: true}}.check(t, "", file.Bytes())
	r, err := format.Read(&file, "in", format.Options{Timed: true})
	if err != nil {
		t.Fatal(err)
	}
	if replay, _ := format.NewReplay(r, time.Second, 0); replay.Start.Unix() != 86402 {
		t.Errorf("the time is %v", replay.Start)
	}
}

func TestParquetClaimIsNotAllocated(t *testing.T) {
	const rowGroups = "PAR1\x15\x02\x39\xfc\xff\xff\xff\xff\x07\x00\x0a\x00\x00\x00PAR1" // a list of 2³¹−1
	readCase{want: "!footer is malformed"}.check(t, "", []byte(rowGroups))
}

func TestGraphalyticsKeepsLoneVertices(t *testing.T) {
	base := filepath.Join(t.TempDir(), "g")
	for suffix, text := range map[string]string{".e": "1 2 0.5\n", ".v.gz": "1\n2\n9\n", ".properties": "graph.g.directed = true\n"} {
		if err := os.WriteFile(base+suffix, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got := outcome(format.ReadFile(base+".e", format.Options{})); got != "3 1>2:0.5" {
		t.Error(got)
	}
}

func TestReplayAgreesWithTheDefinition(t *testing.T) {
	const n, step, window = 6, 10, 25
	rng, text := rand.New(rand.NewPCG(1, 1)), ""
	events := make([][3]int, 80)
	for i, at := range rng.Perm(len(events)) {
		events[i] = [3]int{rng.IntN(n), rng.IntN(n), 3 * at}
		when := []string{fmt.Sprint(3 * at), time.Unix(int64(3*at), 0).In(time.FixedZone("", 3600)).Format(time.RFC3339)}[i%2]
		text += fmt.Sprintf("%d %d %d %s\n", events[i][0], events[i][1], 3*at, when)
	}
	r, err := format.Read(strings.NewReader(text), "in", format.Options{Timed: true})
	if err != nil {
		t.Fatal(err)
	}
	replay, _ := format.NewReplay(r, step*time.Second, window*time.Second)
	g, _ := graph.New(0, false, nil)
	for end := step; end <= step*replay.Steps; end += step {
		batch, _ := replay.Next()
		g.Apply(batch.Resolve(r.Names), 1)
		want := map[graph.Edge]bool{}
		for _, e := range events {
			u, _ := r.Names.Lookup(fmt.Sprint(e[0]))
			v, _ := r.Names.Lookup(fmt.Sprint(e[1]))
			if u != v && e[2] < end && e[2] >= end-window {
				want[graph.Edge{From: min(u, v), To: max(u, v)}] = true
				if weight, _ := g.Weight(u, v); weight < float64(e[2]) {
					t.Fatalf("at %d the edge %v has the weight %v, which is not its latest", end, e, weight)
				}
			}
		}
		if g.NumEdges() != len(want) {
			t.Fatalf("at %d there are %d edges, want %d", end, g.NumEdges(), len(want))
		}
	}
	if _, err := replay.Next(); !errors.Is(err, io.EOF) || replay.Steps != 24 {
		t.Errorf("got %v after %d steps", err, replay.Steps)
	}
}

func TestTimesAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"a b 20240131\nb c 20240201\n":          "2024-01-31 00:00:00",
		"a b 20240131\nb c 20240199\n":          "1970-08-23 06:15:31",
		"a b 20240131093000\n":                  "2024-01-31 09:30:00",
		"from,to,year\na,b,1999\n":              "1999-01-01 00:00:00",
		"a b 1999\n":                            "1970-01-01 00:33:19",
		"from,to,year,time\na,b,1999,2024-01\n": "2024-01-01 00:00:00",
		"a,b,2024/1/31\n":                       "2024-01-31 00:00:00",
		"a,b,2024-01-31 09:30:00 UTC\n":         "2024-01-31 09:30:00",
		"a,b,2024-01-31 09:30:00.5 +0100\n":     "2024-01-31 08:30:00",
	} {
		r, err := format.Read(strings.NewReader(text), "in", format.Options{Timed: true})
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if replay, _ := format.NewReplay(r, time.Hour, 0); replay.Start.Format(time.DateTime) != want {
			t.Errorf("%q starts at %v, want %s", text, replay.Start, want)
		}
	}
}

func TestDoubtsAreNoted(t *testing.T) {
	var log strings.Builder
	for second := range 60 {
		fmt.Fprintln(&log, "a b", second)
	}
	for text, want := range map[string]string{
		log.String():          "like times",
		"a x,b\na\u00a0x,b\n": "two vertices",
		"a b 0\n" + strings.Repeat("a b 1700000000000000\n", 20): "look like Unix times",
		"50 900\n" + strings.Repeat("1 2\n", 200):                "cut short",
	} {
		if r, err := format.Read(strings.NewReader(text), "in", format.Options{}); err != nil || !strings.Contains(strings.Join(r.Notes, " "), want) {
			t.Errorf("%q gave %+v, %v; want a note with %q", text, r, err, want)
		}
	}
}

// Reading on for the rest of a row refills the buffer that holds its first line.
func TestRowAcrossBuffers(t *testing.T) {
	text := "from,to,note\n" + strings.Repeat("a,b,x\n", 43686) + "b,c,\"x\n" + strings.Repeat("#", 1<<19) + "\"\n"
	readCase{want: "3 a-b:1 b-c:1"}.check(t, "", []byte(text))
}
