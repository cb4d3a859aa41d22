package format

import "bytes"

// readDIMACS reads "p KIND n m", and then arcs ("a u v w"), edges ("e u v"), or PACE's bare pairs.
func readDIMACS(b *builder) error {
	comment := func(line []byte) bool { return line[0] == 'c' || isComment(line) }
	fields := b.in.nextWords(comment)
	size := counts(bytes.Join(fields[min(len(fields), 2):], []byte(" ")))
	if len(size) != 2 || string(fields[0]) != "p" {
		return b.in.errorf(`expected the problem line "p KIND VERTICES EDGES"`)
	}
	if err := b.claim(size[0], size[1]); err != nil {
		return err
	}
	for fields := b.in.nextWords(comment); fields != nil; fields = b.in.nextWords(comment) {
		kind := string(fields[0])
		if kind == "a" || kind == "e" {
			fields = fields[1:]
		}
		switch {
		case kind == "n" || kind == "v": // a vertex's supply, weight or place
			continue
		case len(fields) > 3 && !b.opts.Unweighted:
			return b.in.errorf("it is unclear which of the %d values is the length; pass --unweighted", len(fields)-2)
		}
		if err := b.addNumbered(fields, kind == "a"); err != nil {
			return err
		}
	}
	return b.nameNumbered(size[1])
}
