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
	in *bufio.Reader
	// name is the current tag's, without its prefix. A tag such as <c/> comes twice: opening, then closing.
	name    []byte
	closing bool
	err     error

	tag, text []byte                     // text is what stood before the tag, still escaped
	spare     struct{ tag, text []byte } // room for them, where they are not in the reader's buffer
	open      []byte                     // the names of the open elements, joined
	starts    []int                      // of each name in open
	selfClose bool
	started   bool
}

func newScanner(in io.Reader) *scanner { return &scanner{in: bufio.NewReaderSize(in, bufferSize)} }

// next moves to the next tag. It returns false at the end of the document, and after an error.
func (s *scanner) next() bool {
	if s.selfClose {
		s.text, s.selfClose, s.closing = nil, false, true
		return true
	}
	if s.err == nil && s.takeBuffered() {
		s.err = s.takeTag()
		return s.err == nil
	}
	return s.readOn()
}

// readOn is next for a tag that is unusual, or that runs past the buffer's end.
func (s *scanner) readOn() bool {
	s.tag, s.text = s.spare.tag[:0], s.spare.text[:0]
	defer func() { s.spare.tag, s.spare.text = s.tag, s.text }()
	for s.err == nil {
		if s.text, s.err = s.readUpTo('<', s.text); s.err != nil {
			break
		}
		if s.err = s.readTag(); s.err != nil {
			break
		}
		if data, ok := bytes.CutPrefix(s.tag, []byte("![CDATA[")); ok {
			s.text = append(s.text, html.EscapeString(string(data[:len(data)-2]))...)
		} else if len(s.tag) == 0 || s.tag[0] != '!' && s.tag[0] != '?' {
			s.err = s.takeTag()
			return s.err == nil
		}
	}
	if errors.Is(s.err, io.EOF) && (len(s.starts) > 0 || !s.started) {
		s.err = io.ErrUnexpectedEOF
	}
	return false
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
		case c > '?':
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

func (s *scanner) readTag() (err error) {
	s.tag = s.tag[:0]
	for range 1000 {
		if s.tag, err = s.readUpTo('>', s.tag); err != nil || isWhole(s.tag) {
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

func (s *scanner) takeTag() error {
	s.started = true
	s.name, s.closing = bytes.CutPrefix(s.tag, []byte("/"))
	s.name, s.selfClose = bytes.CutSuffix(s.name, []byte("/"))
	start, end := 0, 0
	for ; end < len(s.name) && s.name[end] > ' '; end++ {
		if s.name[end] == ':' {
			start = end + 1
		}
	}
	s.name = s.name[start:end]

	switch last := len(s.starts) - 1; {
	case len(s.name) == 0:
		return errors.New(`it has a "<" that opens no tag`)
	case s.closing && (last < 0 || !bytes.Equal(s.open[s.starts[last]:], s.name)):
		return fmt.Errorf("the tag %.20q closes out of turn", s.name)
	case s.closing:
		s.open, s.starts = s.open[:s.starts[last]], s.starts[:last]
	case last >= maxDepth:
		return fmt.Errorf("it nests over %d levels deep", maxDepth)
	case !s.selfClose:
		s.starts = append(s.starts, len(s.open))
		s.open = append(s.open, s.name...)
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
