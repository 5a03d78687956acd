// Package xlsx reads the cells of an XLSX workbook as they are stored, with what a reader must know besides: which
// cells are dates, merged, hidden or struck out, and which formulas have no value. A workbook that is damaged or cut
// off is always an error, and never just a shorter sheet. Start at Open and Book.Read.
package xlsx

import (
	"archive/zip"
	"bufio"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Book is an open workbook.
type Book struct {
	Sheets    []Sheet
	Epoch1904 bool // its dates count from 1904

	files         map[string]*zip.File // by lower-case name
	sharedStrings []string             // which cells refer to by number
	styles        []Style              // likewise
	// recalculates is set by programs that write formulas without working them out.
	recalculates bool
}

// Sheet is one of a workbook's sheets of cells.
type Sheet struct {
	Name   string
	Hidden bool
	file   string
}

// maxStrings is more shared texts than the largest table could use.
const maxStrings = 30_000_000

// IsWorkbook reports whether an archive is an XLSX workbook.
func IsWorkbook(archive *zip.Reader) bool { return mainPart(archive) != "" }

// mainPart returns the name of the file that lists the sheets, or is blank.
func mainPart(archive *zip.Reader) string {
	for _, f := range archive.File {
		if name := plainName(f.Name); strings.HasSuffix(name, "workbook.xml") {
			return name
		}
	}
	return ""
}

// plainName spells a name in an archive in one way, whichever program wrote it.
func plainName(name string) string {
	return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(name, `\`, "/")), "/")
}

// Open reads a workbook's list of sheets, and the texts and styles that they share.
func Open(archive *zip.Reader) (*Book, error) {
	b := &Book{files: map[string]*zip.File{}}
	for _, f := range archive.File {
		b.files[plainName(f.Name)] = f
	}
	main := mainPart(archive)
	links, err := b.readLinks(main)
	if err != nil {
		return nil, err
	}
	if err := b.readSheetList(main, links); err != nil {
		return nil, err
	}
	if err := b.readStrings(fileOf("sharedStrings", main, links)); err != nil {
		return nil, err
	}
	if err := b.readStyles(fileOf("styles", main, links)); err != nil {
		return nil, err
	}
	return b, nil
}

// scan calls visit at each tag of one of the workbook's files.
func (b *Book) scan(name string, visit func(*scanner) error) error {
	f := b.files[name]
	if f == nil {
		return errDamaged(name, errors.New("it is missing"))
	}
	content, err := f.Open()
	if err != nil {
		return errDamaged(name, err)
	}
	defer content.Close()
	ahead := readAhead(content)
	defer ahead.Close()
	s := newScanner(ahead)
	for s.next() {
		if err := visit(s); err != nil {
			return err
		}
	}
	if err := s.finish(); err != nil {
		return errDamaged(name, err)
	}
	return nil
}

// unpacker unpacks a file on another goroutine while its text is being scanned.
type unpacker struct {
	*io.PipeReader
	done chan struct{}
}

func readAhead(content io.Reader) unpacker {
	r, w := io.Pipe()
	u := unpacker{r, make(chan struct{})}
	go func() {
		defer close(u.done)
		buffered := bufio.NewWriterSize(w, bufferSize)
		_, err := io.Copy(buffered, content)
		flushErr := buffered.Flush() // even after a failure, so that the scanner gets all that was read
		if err == nil {
			err = flushErr
		}
		w.CloseWithError(err)
	}()
	return u
}

// Close returns once the file is no longer being read.
func (u unpacker) Close() {
	_ = u.PipeReader.Close()
	<-u.done
}

// errDamaged says which file inside a workbook could not be read to its end.
func errDamaged(file string, cause error) error {
	return fault.Causef("the workbook is damaged or cut off (in %q, %w)", file, cause).Curef("export it again")
}

// link leads from the workbook's main file to another.
type link struct{ kind, file string }

// readLinks returns the links of the workbook's main file, by their ids.
func (b *Book) readLinks(main string) (map[string]link, error) {
	folder, base := path.Split(main)
	links := map[string]link{}
	err := b.scan(folder+"_rels/"+base+".rels", func(s *scanner) error {
		if !s.opens("Relationship") {
			return nil
		}
		target := s.attribute("Target")
		if !strings.HasPrefix(target, "/") {
			target = path.Join(folder, target)
		}
		links[s.attribute("Id")] = link{kind: path.Base(s.attribute("Type")), file: plainName(target)}
		return nil
	})
	return links, err
}

// fileOf returns the linked file of a kind, or else its usual name.
func fileOf(kind, main string, links map[string]link) string {
	for _, l := range links {
		if l.kind == kind {
			return l.file
		}
	}
	return plainName(path.Join(path.Dir(main), kind+".xml"))
}

func (b *Book) readSheetList(main string, links map[string]link) error {
	listed := map[string]bool{}
	return b.scan(main, func(s *scanner) error {
		switch {
		case s.opens("workbookPr"):
			b.Epoch1904 = b.Epoch1904 || s.isSet("date1904")
		case s.opens("calcPr"):
			b.recalculates = s.isSet("fullCalcOnLoad")
		case s.opens("sheet"):
			file, state := links[s.attribute("id")].file, s.attribute("state")
			if listed[file] {
				return errDamaged(main, errors.New("two sheets are stored in one place"))
			}
			listed[file] = true
			hidden := state != "" && state != "visible"
			b.Sheets = append(b.Sheets, Sheet{Name: s.attribute("name"), Hidden: hidden, file: file})
		}
		return nil
	})
}

func (b *Book) readStrings(name string) error {
	if b.files[name] == nil {
		return nil
	}
	return b.scan(name, func(s *scanner) error {
		if len(b.sharedStrings) > maxStrings {
			return errDamaged(name, errors.New("there are too many texts"))
		}
		if s.opens("si") {
			b.sharedStrings = append(b.sharedStrings, s.richText("si"))
		}
		return nil
	})
}
