package format

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"
)

var errLongToken = errors.New("a tag, value or text is longer than the limit of 64 MiB")

var xml11 = regexp.MustCompile(`^\s*<\?xml\s+version\s*=\s*["']1\.1`)

// boundedSource is the rest of an input, and stops a token that never ends.
type boundedSource struct {
	in     *input
	budget int
}

func (s *boundedSource) Read(p []byte) (int, error) {
	n, err := s.in.Read(p)
	if s.budget -= n; s.budget < 0 {
		return 0, errLongToken
	}
	// Lines that end in CR alone are counted too.
	for i := 0; i+1 < n; i++ {
		if p[i] == '\r' && p[i+1] != '\n' {
			p[i] = '\n'
		}
	}
	return n, err
}

// element is an open XML element.
type element struct {
	xml.StartElement
	line int
	text []byte // what it holds outside other elements
}

func (e *element) attribute(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e *element) content() string { return strings.TrimSpace(string(e.text)) }

// walkXML calls begin and end for each element, one of which must begin a graph. encoding/xml expands
// no entities but the five of XML itself and fetches nothing, so a file that declares its own is refused.
func walkXML(b *builder, begin, end func(*element) error) error {
	if declared := xml11.Find(b.in.pending[:min(len(b.in.pending), 128)]); declared != nil {
		declared[len(declared)-1] = '0' // encoding/xml takes only 1.0, which differs in nothing that matters here
	}
	source := &boundedSource{in: b.in}
	decoder := xml.NewDecoder(source)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // decode has seen to it
	var open []element
	for {
		source.budget = maxLineBytes
		token, err := decoder.Token()
		b.in.line, _ = decoder.InputPos()
		switch t := token.(type) {
		case xml.StartElement:
			if open = append(open, element{StartElement: t, line: b.in.line}); len(open) > deepestNesting {
				return b.in.errorf("elements are nested deeper than the limit of %d", deepestNesting)
			}
			err = begin(&open[len(open)-1])
		case xml.CharData:
			if last := len(open) - 1; last >= 0 && len(open[last].text) < longestQuoted {
				open[last].text = append(open[last].text, t...)
			}
		case xml.EndElement:
			b.in.line = open[len(open)-1].line
			err, open = end(&open[len(open)-1]), open[:len(open)-1]
		case xml.Directive:
			if bytes.Contains(t, []byte("ENTITY")) {
				return b.in.errorf("the file declares XML entities, which are not expanded; write their text in their place")
			}
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return b.in.errorf("the XML is malformed or cut short: %s", syntax.Msg)
		} else if _, ok := errors.AsType[*Error](err); ok {
			return err
		} else if err != nil {
			return b.in.errorf("%v", err)
		}
	}
	if !b.hasGraph {
		return b.in.errorAt(0, "the file has no <graph>")
	}
	return nil
}
