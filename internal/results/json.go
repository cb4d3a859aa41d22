package results

import (
	stdjson "encoding/json"
	"io"
	"math"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"

	"github.com/tidegraph/tidegraph/graph"
)

// standard makes the text that encoding/json would, with its escapes for HTML. That package cannot write
// this one's types, since it lacks the tag "embed", which makes the members of an object those of its struct.
var standard = jsonv1.DefaultOptionsV1()

// Marshal encodes a value on one line. Like every JSON encoder it takes any.
func Marshal(value any) ([]byte, error) { return json.Marshal(value, standard) }

// WriteLine is Marshal with a line's end.
func WriteLine(w io.Writer, value any) error {
	if _, ok := value.(Ranking); ok { // it needs no "embed", and encoding/json writes its many small objects faster
		return stdjson.NewEncoder(w).Encode(value)
	}
	if err := json.MarshalWrite(w, value, standard); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

// WriteJSON writes a value for people to read: indented, and with a line's end.
func WriteJSON(w io.Writer, value any) error {
	return json.MarshalEncode(jsontext.NewEncoder(w, standard, jsontext.WithIndent("  ")), value)
}

// Members is an encoded object whose keys depend on the analyses, for a field with the tag "embed".
type Members = jsontext.Value

// Encode returns the object whose members write gives to its encoder.
func Encode(write func(Encoder)) Members {
	members, err := Marshal(object(write))
	if err != nil {
		panic(err) // write has broken the grammar of JSON, whatever the data
	}
	return members
}

type object func(Encoder)

func (write object) MarshalJSONTo(tokens *jsontext.Encoder) error {
	encoder := Encoder{tokens}
	encoder.Object(func() { write(encoder) })
	return nil
}

// Encoder writes JSON into memory, in the order of the calls and without reflection.
type Encoder struct{ tokens *jsontext.Encoder }

func (e Encoder) put(token jsontext.Token) {
	if err := e.tokens.WriteToken(token); err != nil {
		panic(err) // as in Encode
	}
}

// Key begins a member, whose value must come next.
func (e Encoder) Key(key string) Encoder {
	e.Text(key)
	return e
}

// Text writes a string.
func (e Encoder) Text(text string) { e.put(jsontext.String(text)) }

// Value writes x as a value of that type, or null if it is not finite. Only a vertex needs name.
func (e Encoder) Value(kind Type, x float64, name func(graph.Vertex) string) {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		e.put(jsontext.Null)
	case kind == Integer:
		e.put(jsontext.Int(int64(x)))
	case kind == Boolean:
		e.put(jsontext.Bool(x != 0))
	case kind == Vertex:
		e.Text(name(graph.Vertex(x)))
	default:
		e.put(jsontext.Float(x))
	}
}

// Object writes one with the members that write gives.
func (e Encoder) Object(write func()) {
	e.put(jsontext.BeginObject)
	write()
	e.put(jsontext.EndObject)
}

// List writes one with the values that write gives.
func (e Encoder) List(write func()) {
	e.put(jsontext.BeginArray)
	write()
	e.put(jsontext.EndArray)
}
