package xlsx

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"html"
	"io"
	"strings"
)

const (
	maxPiece   = 1 << 20 // bytes of one tag or one run of text
	maxDepth   = 100
	bufferSize = 256 << 10
)

// scanner steps through the tags of an XML document. It stands in for encoding/xml, which takes five
// times as long, and which gives up at the control characters that exporters copy from guests' names.
// A document that ends early, or whose tags do not match, is an error.
type scanner struct {
	in  *bufio.Reader
	err error

	// The current tag. One such as <c/> comes twice: opening, then closing.
	tag         []byte // all that is between < and >
	name        []byte // without its prefix
	text        []byte // what stood before the tag, still escaped
	closing     bool
	selfClosing bool

	// spare is room for tag and text, where they cannot point into the reader's buffer.
	spare struct{ tag, text []byte }
	// openNames holds the names of the open elements one after another, and nameStarts where each begins.
	openNames  []byte
	nameStarts []int
	sawTag     bool
}

func newScanner(in io.Reader) *scanner { return &scanner{in: bufio.NewReaderSize(in, bufferSize)} }

// next moves to the next tag. It returns false at the end of the document, and after an error.
func (s *scanner) next() bool {
	if s.selfClosing {
		s.selfClosing = false
		s.closing = true
		s.text = nil
		return true
	}
	if s.err != nil {
		return false
	}
	if !s.takeBuffered() {
		if s.err = s.readSlowly(); s.err != nil {
			return false
		}
	}
	s.err = s.parseTag()
	return s.err == nil
}

// readSlowly reads the next text and tag, where the tag is unusual or runs past the buffer's end. It passes over
// comments and declarations. It returns io.EOF only at the end of a whole document.
func (s *scanner) readSlowly() error {
	s.tag, s.text = s.spare.tag[:0], s.spare.text[:0]
	err := s.readToElement()
	s.spare.tag, s.spare.text = s.tag, s.text

	isUnfinished := len(s.nameStarts) > 0 || !s.sawTag
	if errors.Is(err, io.EOF) && isUnfinished {
		return io.ErrUnexpectedEOF
	}
	return err
}

// readToElement adds to the text until it has read the tag of an element.
func (s *scanner) readToElement() (err error) {
	for {
		if s.text, err = s.readUpTo('<', s.text); err != nil {
			return err
		}
		if err := s.readTag(); err != nil {
			return err
		}
		if data, isCDATA := bytes.CutPrefix(s.tag, []byte("![CDATA[")); isCDATA {
			s.text = append(s.text, html.EscapeString(string(data[:len(data)-len("]]")]))...)
			continue
		}
		isCommentOrDeclaration := len(s.tag) > 0 && (s.tag[0] == '!' || s.tag[0] == '?')
		if !isCommentOrDeclaration {
			return nil
		}
	}
}

// takeBuffered takes the next text and tag without copying, if the tag is a plain one that has been read already.
func (s *scanner) takeBuffered() bool {
	buffer, _ := s.in.Peek(s.in.Buffered())
	start := 0
	for start < len(buffer) && buffer[start] != '<' {
		start++
	}
	quoted := false
	for end := start + 1; end < len(buffer); end++ {
		switch c := buffer[end]; {
		case c > '?': // most bytes are letters, which need none of the tests below
		case c == '"':
			quoted = !quoted
		case c == '\'' || c == '!' || c == '?':
			return false
		case c == '>' && !quoted:
			s.text, s.tag = buffer[:start], buffer[start+1:end]
			_, _ = s.in.Discard(end + 1)
			return true
		}
	}
	return false
}

// finish returns what ended the scan, or nil if the document was whole.
func (s *scanner) finish() error {
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

// readUpTo appends what stands before the next delimiter, and passes the delimiter.
func (s *scanner) readUpTo(delimiter byte, into []byte) ([]byte, error) {
	for {
		piece, err := s.in.ReadSlice(delimiter)
		into = append(into, piece...)
		switch {
		case len(into) > maxPiece:
			return into, errors.New("it has over a megabyte of text in one place")
		case err == nil:
			return into[:len(into)-1], nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return into, err
		}
	}
}

// readTag reads up to the ">" that ends the tag.
func (s *scanner) readTag() (err error) {
	const mostInnerBrackets = 1000
	s.tag = s.tag[:0]
	for range mostInnerBrackets {
		s.tag, err = s.readUpTo('>', s.tag)
		if err != nil || isWhole(s.tag) {
			return err
		}
		s.tag = append(s.tag, '>')
	}
	return errors.New("a tag never ends")
}

// isWhole reports whether a ">" after tag ends it, and is not part of a value or a comment.
func isWhole(tag []byte) bool {
	switch {
	case len(tag) == 0 || tag[0] == '/':
		return true
	case bytes.HasPrefix(tag, []byte("!--")):
		return bytes.HasSuffix(tag, []byte("--"))
	case bytes.HasPrefix(tag, []byte("![CDATA[")):
		return bytes.HasSuffix(tag, []byte("]]"))
	}
	var quote byte
	for _, c := range tag {
		if c == quote {
			quote = 0
		} else if quote == 0 && (c == '"' || c == '\'') {
			quote = c
		}
	}
	return quote == 0
}

// parseTag finds the current tag's name, and checks that it nests properly.
func (s *scanner) parseTag() error {
	s.sawTag = true
	s.name, s.closing = bytes.CutPrefix(s.tag, []byte("/"))
	s.name, s.selfClosing = bytes.CutSuffix(s.name, []byte("/"))
	start, end := 0, 0
	for ; end < len(s.name) && s.name[end] > ' '; end++ {
		if s.name[end] == ':' {
			start = end + 1
		}
	}
	s.name = s.name[start:end]

	switch innermost := len(s.nameStarts) - 1; {
	case len(s.name) == 0:
		return errors.New(`it has a "<" that opens no tag`)
	case s.closing && (innermost < 0 || !bytes.Equal(s.openNames[s.nameStarts[innermost]:], s.name)):
		return fmt.Errorf("the tag %.20q closes out of turn", s.name)
	case s.closing:
		s.openNames = s.openNames[:s.nameStarts[innermost]]
		s.nameStarts = s.nameStarts[:innermost]
	case innermost >= maxDepth:
		return fmt.Errorf("it nests over %d levels deep", maxDepth)
	case !s.selfClosing:
		s.nameStarts = append(s.nameStarts, len(s.openNames))
		s.openNames = append(s.openNames, s.name...)
	}
	return nil
}

func (s *scanner) opens(name string) bool  { return !s.closing && string(s.name) == name }
func (s *scanner) closes(name string) bool { return s.closing && string(s.name) == name }

// attributes yields the current tag's attributes, with their values still escaped.
func (s *scanner) attributes(yield func(name, value []byte) bool) {
	tag := s.tag
	nameStart, nameEnd := 0, 0
	for i := 0; i < len(tag); i++ {
		switch c := tag[i]; {
		case c == '"' || c == '\'':
			end := i + 1
			for end < len(tag) && tag[end] != c {
				end++
			}
			if !yield(tag[nameStart:nameEnd], tag[i+1:end]) {
				return
			}
			i = end
		case c > ' ' && c != '=' && c != ':':
			if nameEnd != i { // a new word begins, or the part after a prefix
				nameStart = i
			}
			nameEnd = i + 1
		}
	}
}

func (s *scanner) attribute(sought string) string {
	for name, value := range s.attributes {
		if string(name) == sought {
			return unescape(value)
		}
	}
	return ""
}

func (s *scanner) isSet(attribute string) bool {
	value := s.attribute(attribute)
	return value == "1" || value == "true"
}

// richText reads the text of the element that has just opened, which may come in several runs. It
// leaves out the phonetic guides of Japanese text.
func (s *scanner) richText(element string) string {
	text, phonetic := "", false
	for s.next() && !s.closes(element) {
		if string(s.name) == "rPh" {
			phonetic = !s.closing
		} else if s.closes("t") && !phonetic && len(text) <= maxPiece {
			text += unescape(s.text)
		}
	}
	return unescapeControls(text)
}

func unescape(text []byte) string { return html.UnescapeString(string(text)) }

var controls = strings.NewReplacer("_x000D_", "", "_x000d_", "", "_x000A_", "\n", "_x000a_", "\n", "_x0009_", "\t")

// unescapeControls undoes the way in which workbooks write line ends and tabs.
func unescapeControls(text string) string {
	if strings.Contains(text, "_x000") {
		return controls.Replace(text)
	}
	return text
}
