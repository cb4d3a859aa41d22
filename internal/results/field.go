package results

// Type is that of a Field.
type Type uint8

// The types. Tables and entries hold each as a float64, but for the vertices in tables.
const (
	Number Type = iota
	Integer
	Boolean
	Vertex
)

func (t Type) String() string {
	return [...]string{Number: "number", Integer: "integer", Boolean: "boolean", Vertex: "vertex"}[t]
}

// Field describes a column of a result file, or a member of an analysis' JSON object.
type Field struct {
	Name string
	Type Type
	// Optional fields may have no value: NaN, or NoVertex in a table. That is written as an empty cell or null.
	Optional bool
	// Label is its caption on the status page, which shows only fields that have one.
	Label string
}
