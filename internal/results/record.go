package results

import (
	"encoding/json"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
)

// Restart is the method of a version that was computed afresh.
const Restart = "restart"

// Type is that of a Field.
type Type uint8

// The types. Tables and entries hold each as a float64, but for the names of vertices in tables.
const (
	Number Type = iota
	Integer
	Boolean
	Vertex
)

// Field describes a column of a result file, or a member of an analysis' JSON object.
type Field struct {
	Name string
	Type Type
	// Optional fields may have no value, which is an empty cell or null.
	Optional bool
	// Label is its caption on the status page, which shows only fields that have one.
	Label string
}

// Member is one key of a JSON object, with its encoded value.
type Member struct {
	Key   string
	Value json.RawMessage
}

// Members are the part of a JSON object whose keys depend on the analyses.
type Members []Member

// AppendTo adds the members to an encoded object. Keys need no escapes.
func (m Members) AppendTo(object []byte) []byte {
	size := len(object) + 1 // and room for a line's end
	for _, member := range m {
		size += len(`,"":`) + len(member.Key) + len(member.Value)
	}
	object = append(make([]byte, 0, size), object[:len(object)-1]...)
	for _, member := range m {
		if len(object) > 1 {
			object = append(object, ',')
		}
		object = append(append(append(append(object, '"'), member.Key...), '"', ':'), member.Value...)
	}
	return append(object, '}')
}

// MarshalJSON writes an object of only the members.
func (m Members) MarshalJSON() ([]byte, error) { return m.AppendTo([]byte("{}")), nil }

// marshalWith encodes a struct, followed by members.
func marshalWith[T any](fixed T, members Members) ([]byte, error) { // any, as for JSON
	object, err := json.Marshal(fixed)
	if err != nil {
		return nil, err
	}
	return members.AppendTo(object), nil
}

// Line is a line of the readable summary.
type Line struct{ Label, Text string }

// Count words a number of things. An empty plural is the regular one.
func Count(n int, singular, plural string) string {
	return humanize.Comma(int64(n)) + " " + english.PluralWord(n, singular, plural)
}
