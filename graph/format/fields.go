package format

import (
	"bytes"
	"errors"
	"strconv"
	"strings"
)

// blanks is the separator that stands for any run of spaces and tabs.
const blanks = ' '

var errQuote = errors.New(`a quoted field must end with " before the next separator`)

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func trim(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	for len(text) > 0 && isBlank(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

func isComment(line []byte) bool {
	line = trim(line)
	return len(line) > 0 && (line[0] == '#' || line[0] == '%')
}

// split appends the fields of line to fields, trimmed and unquoted, leaving out
// empty ones at the end. They share memory with line. encoding/csv would
// allocate for each row and cannot split at runs of blanks.
func split(fields [][]byte, line []byte, separator byte) ([][]byte, error) {
	padding := func(c byte) bool { return c == ' ' || (c == '\t' && separator != '\t') }
	for i := 0; i < len(line); i++ {
		for i < len(line) && padding(line[i]) {
			i++
		}
		start := i
		switch {
		case i < len(line) && line[i] == '"':
			field, size := unquote(line[i:])
			i += size
			for separator != blanks && i < len(line) && padding(line[i]) {
				i++
			}
			if size == 0 || (i < len(line) && line[i] != separator && !padding(line[i])) {
				return nil, errQuote
			}
			fields = append(fields, field)
		case separator == blanks:
			for i < len(line) && !isBlank(line[i]) {
				i++
			}
			fields = append(fields, line[start:i])
		default:
			for i < len(line) && line[i] != separator {
				i++
			}
			fields = append(fields, trim(line[start:i]))
		}
	}
	for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields, nil
}

// emptyAtEnd counts the fields that split leaves out at the end of a line.
func emptyAtEnd(line []byte, separator byte) (n int) {
	for {
		switch last := len(line) - 1; {
		case last < 0:
			return n
		case separator != blanks && line[last] == separator:
			line, n = line[:last], n+1
		case isBlank(line[last]):
			line = line[:last]
		case last >= 2 && line[last] == '"' && line[last-1] == '"' && (line[last-2] == separator || isBlank(line[last-2])):
			if line = line[:last-1]; separator == blanks {
				n++
			}
		default:
			return n
		}
	}
}

// isQuoted reports whether a field that split found in line stood in quotes there.
func isQuoted(field, line []byte) bool {
	start := cap(line) - cap(field)
	if len(field) == 0 || start < 0 || start >= len(line) || &line[start] != &field[0] {
		return len(field) > 0 // only a field with a doubled quote is copied
	}
	return start > 0 && line[start-1] == '"'
}

// unquote returns the quoted field that starts text, in which "" is one quote,
// and the bytes that it spans: 0 if it never closes.
func unquote(text []byte) (field []byte, size int) {
	doubled := false
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] != '"':
		case i+1 < len(text) && text[i+1] == '"':
			doubled = true
			i++
		case doubled:
			return bytes.ReplaceAll(text[1:i], []byte(`""`), []byte(`"`)), i + 1
		default:
			return text[1:i], i + 1
		}
	}
	return nil, 0
}

// cells is split for sampled rows; a row that does not split has none.
func cells(line string, separator byte) []string {
	fields, _ := split(nil, []byte(line), separator)
	texts := make([]string, len(fields))
	for i, field := range fields {
		texts[i] = string(field)
	}
	return texts
}

// count parses up to 18 decimal digits.
func count(field []byte) (int, bool) {
	value := 0
	for _, c := range field {
		if c-'0' > 9 {
			return 0, false
		}
		value = value*10 + int(c-'0')
	}
	return value, len(field) > 0 && len(field) <= 18
}

// counts parses a line made only of counts, and returns nil for any other.
func counts(line []byte) []int {
	var values []int
	for field := range bytes.FieldsSeq(line) {
		value, ok := count(field)
		if !ok {
			return nil
		}
		values = append(values, value)
	}
	return values
}

// isNumber accepts what was meant as a number, fit to be a weight or not.
func isNumber(text string) bool {
	_, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return err == nil || errors.Is(err, strconv.ErrRange)
}

// quote makes a file's text short and safe to show in a message.
func quote[T string | []byte](text T) string {
	const limit = 40
	if len(text) > limit {
		return strconv.Quote(string(text[:limit])) + "..."
	}
	return strconv.Quote(string(text))
}
