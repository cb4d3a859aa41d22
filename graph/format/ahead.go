package format

import (
	"io"
	"os"
)

// aheadBytes matches what an input asks for at a time.
const aheadBytes = headBytes

// ahead reads one chunk beyond its caller on another goroutine, so that decompressing and parsing overlap.
// Each goroutine ends with its chunk, so there is nothing to close, provided that the source cannot block.
type ahead struct {
	source io.Reader
	coming chan chunk
	now    chunk
	read   int // of now.data
}

type chunk struct {
	data []byte
	err  error // what follows the data
}

func readAhead(source io.Reader) *ahead {
	a := &ahead{source: source, coming: make(chan chunk, 1)}
	go a.fetch(nil)
	return a
}

func (a *ahead) fetch(buffer []byte) {
	if cap(buffer) < aheadBytes {
		buffer = make([]byte, aheadBytes)
	}
	c := chunk{data: buffer[:0]}
	for len(c.data) < aheadBytes && c.err == nil {
		var n int
		n, c.err = a.source.Read(buffer[len(c.data):aheadBytes])
		c.data = buffer[:len(c.data)+n]
	}
	a.coming <- c
}

func (a *ahead) Read(p []byte) (int, error) {
	for a.read == len(a.now.data) {
		if a.now.err != nil {
			return 0, a.now.err
		}
		spent := a.now.data
		if a.now, a.read = <-a.coming, 0; a.now.err == nil {
			go a.fetch(spent)
		}
	}
	n := copy(p, a.now.data[a.read:])
	a.read += n
	return n, nil
}

func isRegularFile(r io.Reader) bool {
	file, ok := r.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}
