package service

import (
	_ "embed"

	"go.yaml.in/yaml/v4"

	"github.com/tidegraph/tidegraph/internal/analysis"
	"github.com/tidegraph/tidegraph/internal/results"
)

//go:embed openapi.yaml
var fixedDescription []byte

// mapping is a part of the document. Its values are of any type, since the format nests them freely.
type mapping = map[string]any

// describeAPI returns openapi.yaml with the fields and the routes of every analysis.
func describeAPI() ([]byte, error) {
	totals, facts, paths := mapping{}, mapping{}, mapping{}
	for _, a := range analysis.All {
		totals[a.Name] = analysisSchema(a, a.Totals)
		facts[a.Name] = analysisSchema(a, a.Facts)
		for _, route := range a.Routes {
			paths[route.Path] = mapping{"get": operation(&route)}
		}
	}
	var document yaml.Node
	if err := yaml.Unmarshal(fixedDescription, &document); err != nil {
		return nil, err
	}
	root := document.Content[0]
	schemas := mapping{"Totals": mapping{"type": "object", "properties": totals}, "Facts": mapping{"type": "object", "properties": facts}}
	for target, members := range map[*yaml.Node]mapping{child(root, "paths"): paths, child(child(root, "components"), "schemas"): schemas} {
		var encoded yaml.Node
		if err := encoded.Encode(members); err != nil {
			return nil, err
		}
		target.Content = append(target.Content, encoded.Content...)
	}
	return yaml.Marshal(&document)
}

// child returns the value of a key that the node has. A node lists its keys and values in turn.
func child(node *yaml.Node, key string) *yaml.Node {
	i := 0
	for node.Content[i].Value != key {
		i += 2
	}
	return node.Content[i+1]
}

func analysisSchema(a *analysis.Analysis, fields []results.Field) mapping {
	if !a.Rooted {
		return objectSchema(fields)
	}
	source := []results.Field{{Name: "source", Type: results.Vertex}}
	return mapping{"type": "array", "items": objectSchema(append(source, fields...))}
}

func objectSchema(fields []results.Field) mapping {
	schema := mapping{"type": "object"}
	properties := mapping{}
	var required []string
	for _, field := range fields {
		kind := field.Type.String()
		if field.Type == results.Vertex {
			kind = "string"
		}
		properties[field.Name] = mapping{"type": kind, "nullable": field.Optional}
		required = append(required, field.Name)
	}
	if len(fields) > 0 { // OpenAPI allows no empty list of names
		schema["required"] = required
		schema["properties"] = properties
	}
	return schema
}

func operation(route *analysis.Route) mapping {
	var parameters, rows []mapping
	for _, p := range route.Parameters {
		parameters = append(parameters, mapping{"name": p.Name, "in": "query", "description": p.Usage, "schema": mapping{"type": "string"}})
	}
	for _, columns := range route.Rows {
		rows = append(rows, objectSchema(columns))
	}
	list := mapping{"type": "array", "items": mapping{"anyOf": rows}}
	own := mapping{"type": "object", "required": []string{route.Key}, "properties": mapping{route.Key: list}}
	answer := mapping{"allOf": []mapping{{"$ref": "#/components/schemas/Stamp"}, own}}
	return mapping{"summary": route.Summary, "parameters": parameters, "responses": mapping{
		"200":     mapping{"description": "The rows.", "content": mapping{"application/json": mapping{"schema": answer}}},
		"default": mapping{"$ref": "#/components/responses/Error"},
	}}
}
