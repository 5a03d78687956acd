// Package xlsx reads the cells of an XLSX workbook as they are stored, with what a reader must know
// besides: which cells are dates, merged, hidden or struck out, and which formulas have no value.
// It never stops early in silence.
package xlsx

import (
	"archive/zip"
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// Book is an open workbook.
type Book struct {
	Sheets    []Sheet
	Epoch1904 bool // its dates count from 1904

	files   map[string]*zip.File // by lower-case name
	strings []string
	styles  []Style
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

func mainPart(archive *zip.Reader) string {
	for _, f := range archive.File {
		if name := plainName(f.Name); strings.HasSuffix(name, "workbook.xml") {
			return name
		}
	}
	return ""
}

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
		return &DamagedError{name, errors.New("it is missing")}
	}
	content, err := f.Open()
	if err != nil {
		return &DamagedError{name, err}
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
		return &DamagedError{name, err}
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
		w.CloseWithError(cmp.Or(err, buffered.Flush()))
	}()
	return u
}

// Close returns once the file is no longer being read.
func (u unpacker) Close() {
	_ = u.PipeReader.Close()
	<-u.done
}

// DamagedError says which file inside a workbook could not be read to its end.
type DamagedError struct {
	File  string
	Cause error
}

func (e *DamagedError) Error() string {
	return fmt.Sprintf("the workbook is damaged or cut off (in %q, %v); export it again", e.File, e.Cause)
}

// link leads from the workbook's main file to another.
type link struct{ kind, file string }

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
		links[s.attribute("Id")] = link{path.Base(s.attribute("Type")), plainName(target)}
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
				return &DamagedError{main, errors.New("two sheets are stored in one place")}
			}
			listed[file] = true
			b.Sheets = append(b.Sheets, Sheet{s.attribute("name"), state != "" && state != "visible", file})
		}
		return nil
	})
}

func (b *Book) readStrings(name string) error {
	if b.files[name] == nil {
		return nil
	}
	return b.scan(name, func(s *scanner) error {
		if len(b.strings) > maxStrings {
			return &DamagedError{name, errors.New("there are too many texts")}
		}
		if s.opens("si") {
			b.strings = append(b.strings, s.richText("si"))
		}
		return nil
	})
}
