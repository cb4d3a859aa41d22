package service

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"unicode/utf8"

	"github.com/tidegraph/tidegraph/graph/format"
)

// readBatch returns no batch and no error for a body without a change.
func readBatch(r request, options format.ChangeOptions) (*format.Batch, error) {
	body, err := readBody(r)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(body) { // which also keeps an archive from swelling past the limit
		return nil, badLine(findLine(body, func(line []byte) bool { return !utf8.Valid(line) }), "the body must be uncompressed UTF-8 text")
	}
	reader := format.NewChangeReader(bytes.NewReader(body), "batch", options)
	batch, err := reader.Next()
	if err == nil {
		if _, err = reader.Next(); err == nil {
			return nil, badLine(lineOfChange(body, batch.Len()+1), "the body goes on after a commit; post each batch by itself")
		}
	}
	if fault, ok := errors.AsType[*format.Error](err); ok {
		return nil, badLine(fault.Line, fault.Cause)
	}
	return batch, nil
}

func readBody(r request) ([]byte, error) {
	tooLong := refuse(http.StatusRequestEntityTooLarge, "a batch may have %d MiB; split this one", longestBody>>20)
	if r.ContentLength > longestBody {
		return nil, tooLong
	}
	body, err := io.ReadAll(http.MaxBytesReader(r.w, r.Body, longestBody))
	switch _, overran := errors.AsType[*http.MaxBytesError](err); {
	case overran:
		return nil, tooLong
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, refuse(http.StatusRequestTimeout, "the body did not arrive within %v", bodyTimeout)
	case err != nil:
		return nil, refuse(http.StatusBadRequest, "the body is cut short: %v", err)
	}
	return body, nil
}

// badLine takes 0 for a fault of the whole body.
func badLine(line int, cause string) *refusal {
	if line == 0 {
		return refuse(http.StatusBadRequest, "%s", cause)
	}
	bad := refuse(http.StatusBadRequest, "line %d: %s", line, cause)
	bad.Line = line
	return bad
}

// lineOfChange finds the nth change of a body that parses.
func lineOfChange(body []byte, n int) int {
	return findLine(body, func(line []byte) bool {
		if line = bytes.TrimLeft(line, "\ufeff \t\""); len(line) > 0 && (line[0] == '+' || line[0] == '-') {
			n--
		}
		return n == 0
	})
}

// findLine returns the number of the first line that is found, or 0. Lines end as in a change stream.
func findLine(body []byte, found func([]byte) bool) (number int) {
	for line := range bytes.SplitSeq(body, []byte("\n")) {
		for line := range bytes.SplitSeq(bytes.TrimSuffix(line, []byte("\r")), []byte("\r")) {
			if number++; found(line) {
				return number
			}
		}
	}
	return 0
}
