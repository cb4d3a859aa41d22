package format

import "github.com/tidegraph/tidegraph/graph"

// plainNumbers reports whether rows are just source, target and perhaps weight, which readNumbers can take.
func (r *edgeListReader) plainNumbers() bool {
	return r.source == 0 && r.target == 1 && r.time < 0 && r.kind < 0 && r.listed == 0 && r.sides[0] == "" && (r.layout.weight < 0 || r.layout.weight == 2)
}

// readNumbers takes the buffered rows of digits alone in one pass, which is how most large files
// look. It stops before the first line that is anything else, and leaves that to readRows.
func (r *edgeListReader) readNumbers() error {
	text, separator := r.in.pending, r.separator
	for {
		var ends [3]int
		fields, i, weight := 0, 0, 0
		for ; fields < len(ends); i++ {
			start := i
			for weight = 0; i < len(text) && text[i]-'0' <= 9; i++ {
				weight = weight*10 + int(text[i]-'0')
			}
			if i == start || i-start > 18 || i+1 >= len(text) {
				return nil
			}
			if ends[fields], fields = i, fields+1; text[i] != separator || fields == len(ends) {
				break
			}
		}
		if text[i] == '\r' {
			i++
		}
		if text[i] != '\n' || fields < r.minWidth || fields > r.maxWidth {
			return nil
		}
		if !r.weighted {
			weight = 1
		}
		edge := graph.Edge{From: r.names.InternBytes(text[:ends[0]]), To: r.names.InternBytes(text[ends[0]+1 : ends[1]]), Weight: float64(weight)}
		text = text[i+1:]
		r.in.pending, r.in.line = text, r.in.line+1
		if err := r.add(edge); err != nil {
			return err
		}
	}
}
