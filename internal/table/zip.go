package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/words"
)

const zipMark = "PK\x03\x04"

var tableExtensions = strings.Fields(".csv .tsv .tab .txt .xlsx .xlsm .xls .ods .htm .html .xml .json .jsonl .ndjson")

// readZip reads a workbook, which is a ZIP archive, or an archive that holds the export.
func readZip(data string, opts Options) (*Table, error) {
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	var unpacked uint64
	var workbook, otherDocument bool
	for _, f := range archive.File {
		unpacked += min(f.UncompressedSize64, MaxUnpackedBytes+1)
		if unpacked > MaxUnpackedBytes {
			return nil, fmt.Errorf(
				"it unpacks to over %d MB; export a shorter range of dates, or CSV",
				MaxUnpackedBytes>>20,
			)
		}
		workbook = workbook || strings.HasSuffix(strings.ToLower(f.Name), "workbook.xml")
		otherDocument = otherDocument || f.Name == "mimetype" || f.Name == "[Content_Types].xml"
	}
	switch {
	case workbook:
		return readWorkbook(data, opts)
	case otherDocument:
		return nil, errors.New("this is an .ods, .xlsb or other document, not an XLSX workbook; save it as .xlsx or CSV")
	case opts.unpacked:
		return nil, errors.New("this is a ZIP archive inside another; unpack it")
	}
	return readArchive(archive, opts)
}

func readArchive(archive *zip.Reader, opts Options) (*Table, error) {
	files := map[string]*zip.File{}
	var names []string
	for _, f := range archive.File {
		if mayBeTable(f.Name) {
			files[f.Name], names = f, append(names, f.Name)
		}
	}
	if len(names) == 0 {
		return nil, errors.New(
			"this is a ZIP archive with no CSV, XLSX, HTML or JSON file in it; export the table as one of those",
		)
	}
	inner := opts
	inner.unpacked = true
	switch {
	case len(names) == 1: // the sheet, if one is named, is then the file's own
		return readPacked(files[names[0]], inner)
	case opts.Score == nil && opts.Sheet == "":
		return nil, fmt.Errorf(
			"the archive holds %s; if one of them is the whole table, name it with %s.sheet",
			words.QuoteAll(names, 8),
			opts.Setting,
		)
	}
	inner.Sheet = ""
	return choosePart("file", names, opts, func(name string) (*Table, error) { return readPacked(files[name], inner) })
}

// mayBeTable passes over folders, notes, and the files that systems add to an archive.
func mayBeTable(name string) bool {
	base := strings.ToLower(path.Base(name))
	if strings.HasPrefix(name, "__MACOSX/") || strings.HasPrefix(base, ".") || strings.HasPrefix(base, "readme") {
		return false
	}
	return slices.Contains(tableExtensions, path.Ext(base))
}

func readPacked(f *zip.File, opts Options) (*Table, error) {
	const encrypted = 0x1
	if f.Flags&encrypted != 0 {
		return nil, errors.New("the archive has a password; export it without one")
	}
	if f.UncompressedSize64 > MaxFileBytes {
		return nil, fmt.Errorf(
			"%s in it is over the limit of %d MB; export a shorter range of dates",
			f.Name,
			MaxFileBytes>>20,
		)
	}
	var data strings.Builder
	content, err := f.Open()
	if err == nil {
		defer content.Close()
		_, err = io.Copy(&data, content) // which fails past the size that the archive states
	}
	if err != nil {
		return nil, fmt.Errorf("%s in it is damaged (%w); export it again", f.Name, err)
	}
	t, err := read(data.String(), opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return t, nil
}
