package xlsx

import (
	"archive/zip"
	"bufio"
	"context"
	"encoding/xml"
	"errors"
	"io"
)

const (
	// maxTokenBytes is more than the longest cell takes. Package xml holds a whole tag in memory,
	// at many times its size.
	maxTokenBytes = 1 << 20
	// maxElements is about what a spreadsheet writes in MaxUnpackedBytes. Bare tags would be slower to read.
	maxElements = MaxUnpackedBytes / 12
)

// scanner steps through a part's XML. After each step one of opened, closed and text may be set.
type scanner struct {
	opened, closed string
	// text is good until the next step.
	text []byte

	attributes []xml.Attr
	decoder    *xml.Decoder
	source     *rationedReader
	depth      int
	elements   int
	err        error
}

// scan gives read a scanner, and then reports whatever stopped that early.
func scan(ctx context.Context, part *zip.File, read func(*scanner) error) error {
	content, err := part.Open()
	if err != nil {
		return errDamaged
	}
	defer content.Close()
	source := &rationedReader{Reader: bufio.NewReader(cancellable{content, ctx.Err})}
	s := &scanner{decoder: xml.NewDecoder(source), source: source}
	err = read(s)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case s.elements > maxElements:
		return errUnpacksTooLarge
	case s.err != nil:
		return errDamaged
	default:
		return err
	}
}

func (s *scanner) next() bool {
	s.opened, s.closed = "", ""
	s.text, s.attributes = nil, nil
	s.source.left = maxTokenBytes
	token, err := s.decoder.RawToken()
	switch token := token.(type) {
	case xml.StartElement:
		s.opened = token.Name.Local
		s.attributes = token.Attr
		s.depth++
		s.elements++
	case xml.EndElement:
		s.closed = token.Name.Local
		s.depth--
	case xml.CharData:
		s.text = token
	}
	isWhole := errors.Is(err, io.EOF) && s.depth == 0
	if err != nil && !isWhole {
		s.err = err
	}
	return err == nil && s.elements <= maxElements
}

// within steps on, unless that closes the element that was open at a depth.
func (s *scanner) within(depth int) bool { return s.next() && s.depth >= depth }

func (s *scanner) attribute(name string) string {
	for _, a := range s.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// appendText reads to the end of the element just opened, and appends its text.
func (s *scanner) appendText(to []byte) []byte {
	for depth := s.depth; s.within(depth); {
		to = append(to, s.text...)
	}
	return to
}

// appendRichText is appendText for text that may be in runs. It leaves out guides to pronunciation.
func (s *scanner) appendRichText(to []byte) []byte {
	for depth := s.depth; s.within(depth); {
		switch s.opened {
		case "t":
			to = s.appendText(to)
		case "rPh":
			s.appendText(nil)
		}
	}
	return to
}

// rationedReader fails once package xml, which reads by the byte, has taken what is left.
type rationedReader struct {
	*bufio.Reader
	left int
}

func (r *rationedReader) ReadByte() (byte, error) {
	if r.left == 0 {
		return 0, errDamaged
	}
	r.left--
	return r.Reader.ReadByte()
}

type cancellable struct {
	source    io.Reader
	cancelled func() error
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.cancelled(); err != nil {
		return 0, err
	}
	return c.source.Read(p)
}
