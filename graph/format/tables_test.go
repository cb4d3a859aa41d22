package format_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tidegraph/tidegraph/graph"
	"github.com/tidegraph/tidegraph/graph/format"
)

// tableCase is a file, its graph or "!" and part of its error, and part of a warning or "-" for none at all.
type tableCase struct {
	text, want, warning string
}

func checkTables(t *testing.T, opts format.Options, cases []tableCase) {
	t.Helper()
	for _, c := range cases {
		r, err := format.Read(strings.NewReader(c.text), "in", opts)
		got := outcome(r, err)
		if cause, refused := strings.CutPrefix(c.want, "!"); refused && (err == nil || !strings.Contains(got, cause)) || !refused && got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		} else if err == nil && (c.warning == "-" && r.Warnings != nil || c.warning != "-" && !strings.Contains(strings.Join(r.Warnings, " "), c.warning)) {
			t.Errorf("%q: got the warnings %q, want %q", c.text, r.Warnings, c.warning)
		}
	}
}

func TestHeadingsAreWords(t *testing.T) {
	checkTables(t, format.Options{}, []tableCase{
		{"trip_id,to_zone_id,from_zone_id\n1,7,8\n", "2 8-7:1", "-"},
		{"rowNo,fromAirport,toAirport,Length (km)\n1,a,b,4\n", "2 a-b:4", "-"},
		{":END_ID,cost:double,:START_ID,:TYPE\n1,2.5,2,ROAD\n", "2 2-1:2.5", "-"},
		{":START_ID(Person),:END_ID(Film)\n1,1\n", "2 Person:1-Film:1:1", "-"},
		{"from,to,road_class\na,b,3\n", "2 a-b:1", "-"},
		{"from,to,travel_time\na,b,3\n", "2 a-b:3", "taken as the length"},
		{"from,to,date_diff\na,b,3\n", "2 a-b:3", "taken as the length"},
		{"pupil,subject\n1,2\n", "2 1-2:1", ""},
		{"from_stop,to_stop\n", "0", "empty"},
		{"from,to,source\na,b,survey\n", "2 a-b:1", "-"},
		{"start_lat,start_station,end_lat,end_station\n1.5,a,2.5,b\n", "2 a-b:1", "-"},
		{"from_stop,to_stop,from_route,to_route\n1,2,3,4\n", "!--columns source=from_stop,target=to_stop or --columns source=from_route,target=to_route", ""},
		{"from,to,dist,cost\na,b,1,2\n", "!--columns weight=dist or --columns weight=cost", ""},
		{"from,to,cost,weight\na,b,1,2\n", "2 a-b:2", "weight=cost"},
		{"from,to,n_count\na,b,2\n", "2 a-b:2", "--strength"},
		{"from,to,note,score\na,b,x,2\n", "2 a-b:1", "weight=score --strength"},
		{"from,to,directed\na,b,TRUE\nb,c,FALSE\n", "3 a>b:1 b>c:1 c>b:1", "-"},
		{"from,to,directed\na,b,0\n", "2 a-b:1", "-"},
		{"from,to,directed\na,b,2\n", "!neither true nor false", ""},
		{"subject,predicate,object\na,knows,b\n", "2 a-b:1", "-"},
		{"head\trelation\ttail\na\tknows\tb\n", "2 a-b:1", ""},
		{"V1,V2\na,b\n", "2 a-b:1", "taken as a header"},
		{"v1 v2\nv3 v4\n", "4 v1-v2:1 v3-v4:1", "-"},
		{"user1,user2\nuser3,user4\n", "4 user1-user2:1 user3-user4:1", ""},
		{"BRCA1 BRCA2\nTP53 MDM2\n", "4 BRCA1-BRCA2:1 TP53-MDM2:1", "-"},
		{"user,film\n1,2\n", "2 1-2:1", "--bipartite"},
		{"when,who,whom\n2024-01-01,a,b\n", "2 a-b:1", "taken as source"},
		{"boss,worker,start,end\na,b,1990,1995\n", "2 a-b:1", ""},
	})
	checkTables(t, format.Options{Unweighted: true}, []tableCase{{"from,to,dist,cost\na,b,1,2\n", "2 a-b:1", "-"}})
	checkTables(t, format.Options{Columns: "weight=dist"}, []tableCase{{"from,to,dist:int,cost\na,b,3,2\n", "2 a-b:3", "-"}})
	checkTables(t, format.Options{Columns: "source=via"}, []tableCase{{"from,to,via\na,b,c\n", "2 c-b:1", ""}})
}

func TestTablesOfOtherShapesAreRefused(t *testing.T) {
	checkTables(t, format.Options{}, []tableCase{
		{"1600000000 5 6\n1600000020 6 7\n", "!--columns time,source,target", ""},
		{"2024-01-01,5,6\n2024-01-02,6,7\n", "!--columns time,source,target", ""},
		{"stamp,i,j\n1600000000,5,6\n", "!--columns time,source,target", ""},
		{"1600000000 1600000007 6\n", "2 1600000000-1600000007:6", "-"},
		{"id,name,age\n1,Ann,30\n2,Bo,31\n", "!--vertices", ""},
		{"stop_id,stop_lat,stop_lon\n1,2.5,3.5\n", "!--vertices", ""},
		{"name,group\nAnn,x\nBo,x\n", "!--vertices", ""},
		{"Ann\nBo\nCy\n", "!--vertices", ""},
		{"source,target\n1,2,5\n2,3,6\n", "!--columns skip,source,target", ""},
		{"a,likes,b\nb,likes,c\n", "!--columns source,skip,target", ""},
	})
}

func TestMissingValues(t *testing.T) {
	checkTables(t, format.Options{}, []tableCase{
		{"\"from\" \"to\"\n\"a\" NA\n\"NA\" \"b\"\n", "3 NA-b:1", "NA without quotes"},
		{"from,to\nNA,ZA\n", "2 NA-ZA:1", `"NA" is read as the name`},
		{"1,2\n3,NULL\n4,NULL\n", "4 1-2:1", "(2, from line 2)"},
		{"a\tb\nc\t\\N\n\\N\t\\N\n", "3 a-b:1", "both ends"},
		{"a,b\n,c\nd,\ne,\"\"\n", "5 a-b:1", "(3, from line 2)"},
		{"from\tto\na\tb\nc\t\nb\td\n", "4 a-b:1 b-d:1", "one end"},
		{"a,b,\nb,c,2\n", "3 a-b:1 b-c:2", "weight 1"},
		{"", "0", "empty"},
		{"from,to\n", "0", "empty"},
		{"2e+05,1\n200000,1\n", "3 2e+05-1:1 1-200000:1", "2e+05"},
		{"e\u0301 a\n\u00e9 a\n", "3 e\u0301-a:1 a-\u00e9:1", "accents"},
	})
	r, err := format.Read(strings.NewReader("a,b\nc,\nb,b\n"), "in", format.Options{})
	if err != nil || r.Cleanup.SelfLoops != 1 {
		t.Errorf("got %+v, %v; want one self-loop", r, err)
	}
}

func TestSeparatorsAndRowNames(t *testing.T) {
	checkTables(t, format.Options{}, []tableCase{
		{"1|2|3\n2|3|4\n", "3 1-2:3 2-3:4", "-"},
		{"Ann Lee | Bo\nBo | Cy\n", "3 Ann Lee-Bo:1 Bo-Cy:1", ""},
		{"gi|1 gi|2\ngi|2 gi|3\n", "3 gi|1-gi|2:1 gi|2-gi|3:1", "-"},
		{"\"Lee, Ann\" b\n\"Ray, Bo\" b\n", "3 Lee, Ann-b:1 b-Ray, Bo:1", "-"},
		{"\"from\",\"to\"\n\"4\",\"a\",\"b\"\n\"9\",\"b\",\"c\"\n", "3 a-b:1 b-c:1", "-"},
		{"link_id,from,to\n1,a,b,\n2,b,c,\n", "3 a-b:1 b-c:1", "-"},
		{"New York|Ayr\nSt Louis|Ayr\n", "4 New-York|Ayr:1 St-Louis|Ayr:1", "source|target"},
		{"source|target\nNew York|Ayr\n", "2 New York-Ayr:1", "-"},
		{"from to weight\n1 7 8 2\n2 8 9 3\n", "3 7-8:2 8-9:3", "-"},
	})
}

func TestStrength(t *testing.T) {
	checkTables(t, format.Options{Strength: true}, []tableCase{
		{"1 2 2\n1 2 4\n2 3 0.5\n", "3 1-2:0.25 2-3:2", "-"},
		{"1 2 2\n2 3 0\n4 5 1\n", "!in:2: the strength 0", ""},
		{"a b -1\n", "!in:1: the strength -1", ""},
		{"a b\n", "2 a-b:1", "no weights"},
		{"a b {'value': 0, 'dist': 3}\nb c {'weight': 4}\n", "3 a-b:1 b-c:0.25", ""},
		{banner + "array integer symmetric\n2 2\n0\n5\n0\n", "2 1-2:0.2", "-"},
	})
	changes := format.NewChangeReader(strings.NewReader("+ a b 4\ncommit\n+ a b 0\n"), "in", format.ChangeOptions{Strength: true})
	if batch, err := changes.Next(); err != nil || batch.Resolve(graph.NewNames())[0].Weight != 0.25 {
		t.Errorf("got %+v, %v; want the length 0.25", batch, err)
	}
	_, err := changes.Next()
	wantError(t, err, "in:3: the strength 0")
}

func TestTwoSides(t *testing.T) {
	checkTables(t, format.Options{Bipartite: true}, []tableCase{
		{"1 1\n1 7\n7 1\n", "4 source:1-target:1:1 source:1-target:7:1 target:1-source:7:1", "-"},
		{"a a {}\n", "2 source:a-target:a:1", "-"},
		{threeNodes + "]", "!leave out --bipartite", ""},
	})
	checkTables(t, format.Options{}, []tableCase{{"% bip unweighted\n1 1\n", "2 source:1-target:1:1", "-"}})
}

func vertexFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "nodes.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestVertexTable(t *testing.T) {
	for text, lone := range map[string]string{
		"a\nb\nc\n":                     "c",
		"a\nb\nNew York\n":              "New York",
		"a 1.5\nb 2.5\nc 3.5\n":         "c",
		"Label,Id\nAnn,a\nBo,b\nCy,c\n": "c",
		"id;town\n1;a\n2;b\n3;c\n":      "c",
		"name\nc\nb\na\n":               "c",
	} {
		r, err := format.Read(strings.NewReader("a b\n"), "in", format.Options{Vertices: vertexFile(t, text)})
		if outcome(r, err) != "3 a-b:1" || r.Names.Name(2) != lone || r.Warnings != nil {
			t.Errorf("%q gave %+v, %v; want the lone vertex %s", text, r, err, lone)
		}
	}
	checkTables(t, format.Options{Vertices: vertexFile(t, "id\na\nc\n")}, []tableCase{{"a b\n", "3 a-b:1", `such as "b"`}})
	checkTables(t, format.Options{Vertices: vertexFile(t, "from,to\na,c\n")}, []tableCase{{"a b\n", "!table of edges", ""}})
	checkTables(t, format.Options{Vertices: vertexFile(t, "source:c\nd\n"), Bipartite: true}, []tableCase{{"a b\n", "!:2: the graph has two sides", ""}})
}

func TestEdgesEndAtUntil(t *testing.T) {
	for _, header := range []string{"source,target,start,end", "src,dst,from,to", "from,to,valid_from,valid_to", "u,v,startDate,endDate", "boss,worker,start,end"} {
		text := header + "\na,b,2024-01-01,2024-01-03\nb,c,2024-01-09,\n"
		r, err := format.Read(strings.NewReader(text), "in", format.Options{Timed: true, Vertices: vertexFile(t, "id\na\nb\nc\nd\n")})
		if err != nil {
			t.Fatalf("%s: %v", header, err)
		}
		replay, _ := format.NewReplay(r, 24*time.Hour, 0)
		g, _ := graph.New(0, false, nil)
		for range replay.Steps {
			batch, _ := replay.Next()
			g.Apply(batch.Resolve(r.Names), 1)
		}
		if _, linked := g.Weight(1, 2); !linked || g.NumEdges() != 1 || g.NumVertices() != 4 {
			t.Errorf("%s: the replay ends with %d vertices and %d edges, want 4 and only b-c", header, g.NumVertices(), g.NumEdges())
		}
	}
}
