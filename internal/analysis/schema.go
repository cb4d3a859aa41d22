package analysis

import (
	"strings"

	"github.com/tidegraph/tidegraph/internal/results"
)

// Schema tells a client that knows no analysis, such as the Python package, what the text of the program stands for.
type Schema struct {
	Tables []tableSchema `json:"tables"`
	// VertexKeys are those under which the analyses' JSON has a vertex.
	VertexKeys []string              `json:"vertex_keys"`
	Flags      map[string]flagSchema `json:"flags"`
}

type tableSchema struct {
	Name  string            `json:"name"` // that of its file, without ".csv"
	Types map[string]string `json:"columns"`
}

type flagSchema struct {
	Vertices   bool `json:"vertices"`
	File       bool `json:"file"`
	Repeatable bool `json:"repeatable"`
}

// NewSchema returns that of All.
func NewSchema() *Schema {
	s := &Schema{Flags: map[string]flagSchema{}}
	for _, a := range All {
		for _, file := range a.Files {
			types := map[string]string{}
			for _, column := range file.Columns {
				types[column.Name] = column.Type.String()
			}
			s.Tables = append(s.Tables, tableSchema{strings.TrimSuffix(file.Name, ".csv"), types})
		}
		for _, flag := range a.Flags {
			s.Flags[flag.Name] = flagSchema{flag.Vertices, flag.Read != nil, flag.Repeatable}
		}
		for _, field := range a.Facts {
			if field.Type == results.Vertex {
				s.VertexKeys = append(s.VertexKeys, field.Name)
			}
		}
		for _, list := range a.Changes {
			s.VertexKeys = append(s.VertexKeys, list.Fields...)
		}
	}
	s.VertexKeys = distinct(s.VertexKeys)
	return s
}
