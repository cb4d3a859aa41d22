package format

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPositions(t *testing.T) {
	table := func(text string) string {
		path := filepath.Join(t.TempDir(), "nodes.csv")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	// In each, a is at (1.5, -2), and b has no usable position.
	for name, c := range map[string]struct{ text, vertices string }{
		"GEXF": {text: `<gexf xmlns:viz="v"><graph><nodes><node id="1" label="a"><viz:position x="1.5" y="-2" z="0"/></node><node id="b"/></nodes></graph></gexf>`},
		"GEXF attributes": {text: `<gexf><graph><attributes class="node"><attribute id="0" title="X"/><attribute id="1" title="Y"/></attributes><nodes>
			<node id="a"><attvalues><attvalue for="0" value="1.5"/><attvalue for="1" value="-2"/></attvalues></node><node id="b"/></nodes></graph></gexf>`},
		"GraphML": {text: `<graphml><key id="d0" attr.name="x"/><key id="d1" attr.name="y"/><graph><node id="a"><data key="d0">1.5</data><data key="d1">-2</data></node>
			<node id="b"><data key="d0">NaN</data><data key="d1">1</data></node></graph></graphml>`},
		"yEd":     {text: `<graphml><graph><node id="a"><data key="d"><ShapeNode><Geometry x="1.5" y="2"/></ShapeNode></data></node><node id="b"/></graph></graphml>`},
		"GML":     {text: `graph [ node [ id 1 label "a" graphics [ x 1.5 y -2 label "no" ] ] node [ id 2 label "b" ] ]`},
		"Pajek":   {text: "*Vertices 2\n1 \"a\" 1.5 2 0.5\n2 b box\n*Edges\n1 2\n"},
		"JSON":    {text: `{"nodes": [{"id": "a", "pos": [1.5, -2]}, {"id": "b", "x": "left", "y": 1}], "links": []}`},
		"a table": {text: "a b\n", vertices: table("id;X;Y\na;1,5;-2\nb;;\n")},
	} {
		read, err := Read(strings.NewReader(c.text), name, Options{Positions: true, Vertices: c.vertices})
		if err != nil {
			t.Fatal(err)
		}
		if a, ok := read.Names.Lookup("a"); !ok || len(read.Positions) != 1 || read.Positions[a] != (Position{1.5, -2}) {
			t.Errorf("%s has the positions %v", name, read.Positions)
		}
	}
	read, err := Read(strings.NewReader("a b\n"), "map", Options{Positions: true, Vertices: table("name,lat,lon\na,60,10\nb,0,0\n")})
	if err != nil || read.Positions[0].X != 10 || math.Abs(read.Positions[0].Y-75.456) > 1e-3 {
		t.Errorf("latitude 60 and longitude 10 give %v and %v", read.Positions, err)
	}
}
