package table

import (
	"archive/zip"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/format/xlsx"
	"github.com/limobot/limobot/internal/sys/fault"
)

const zipMark = "PK\x03\x04"

var tableExtensions = strings.Fields(
	".csv .tsv .tab .txt .xlsx .xlsm .xls .xlsb .ods .fods .htm .html .xml .json .jsonl .ndjson .ics")

func openZip(data string) (*zip.Reader, error) {
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	var unpacked uint64
	for _, f := range archive.File {
		if unpacked += min(f.UncompressedSize64, MaxUnpackedBytes+1); unpacked > MaxUnpackedBytes {
			return nil, fault.Causef("it unpacks to over %d MB", MaxUnpackedBytes>>20).
				Curef("export a shorter range of dates, or CSV")
		}
	}
	return archive, nil
}

func damaged(err error) error {
	return fault.Causef("the workbook or archive is damaged or cut off (%w)", err).Curef("export it again")
}

// zipParts lists the sheets of a workbook, which is a ZIP archive, or the parts of an archive's files.
func zipParts(data string, opts Options) ([]Part, error) {
	archive, err := openZip(data)
	if err != nil {
		return nil, err
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == name })
	}
	switch {
	case xlsx.IsWorkbook(archive):
		return workbookParts(archive, opts)
	case has("xl/workbook.bin"):
		return convertedParts(data, ".xlsb", nil, opts)
	case has("mimetype") && has("content.xml"):
		return odsParts(data, archive, opts)
	case has("mimetype") || has("[Content_Types].xml"):
		return nil, fault.Causef("this is a document, but no workbook").Curef("export the table as XLSX or CSV")
	case opts.unpacked:
		return nil, fault.Causef("this is a ZIP archive inside another").Curef("unpack it")
	}
	return archiveParts(archive, opts)
}

func archiveParts(archive *zip.Reader, opts Options) ([]Part, error) {
	files := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool { return !mayBeTable(f.Name) })
	var outer []Part
	var names []string
	for _, f := range files {
		outer, names = append(outer, Part{Noun: "file", Name: f.Name}), append(names, f.Name)
	}
	inner := opts
	inner.unpacked = true
	switch {
	case len(files) == 0:
		return nil, fault.Causef("this is a ZIP archive with no CSV, XLSX, HTML or JSON file in it").
			Curef("export the table as one of those")
	case len(files) == 1: // the sheet, if one is named, is then the file's own
		return packedParts(files[0], inner)
	case opts.Score == nil && opts.Sheet == "" && !opts.Join:
		return nil, fault.Causef("the archive holds %s", words.QuoteAll(names, 8)).
			Curef("if one of them is the whole table, name it with %s.sheet", opts.Setting)
	}
	outer, err := choose(outer, opts)
	if err != nil {
		return nil, err
	}
	inner.Sheet = ""
	var parts []Part
	for i, file := range outer {
		within, err := packedParts(files[i], inner)
		if err != nil { // which matters only to a reader that opens this file
			file.open = func() (*Table, error) { return nil, err }
			parts = append(parts, file)
		}
		for _, part := range within {
			if len(within) == 1 {
				part.Noun, part.Name = file.Noun, file.Name
			} else {
				part.Name = path.Join(file.Name, part.Name)
			}
			part.Chosen = part.Chosen && file.Chosen
			parts = append(parts, part)
		}
	}
	return parts, nil
}

// mayBeTable passes over folders, notes, and the files that systems add to an archive.
func mayBeTable(name string) bool {
	base := strings.ToLower(path.Base(name))
	if strings.HasPrefix(name, "__MACOSX/") || strings.HasPrefix(base, ".") || strings.HasPrefix(base, "readme") {
		return false
	}
	return slices.Contains(tableExtensions, path.Ext(base))
}

func packedParts(f *zip.File, opts Options) ([]Part, error) {
	const encrypted = 0x1
	if f.Flags&encrypted != 0 {
		return nil, fault.Causef("the archive has a password").Curef("export it without one")
	}
	opts.used.unpacked += min(f.UncompressedSize64, MaxFileBytes+1)
	if opts.used.unpacked > MaxFileBytes {
		return nil, fault.Causef("with %s, the files in it are over the limit of %d MB", f.Name, MaxFileBytes>>20).
			Curef("export a shorter range of dates")
	}
	var data strings.Builder
	content, err := f.Open()
	if err == nil {
		defer content.Close()
		_, err = io.Copy(&data, content) // which fails past the size that the archive states
	}
	if err != nil {
		return nil, fault.Causef("%s in it is damaged (%w)", f.Name, err).Curef("export it again")
	}
	parts, err := partsOf(data.String(), opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return parts, nil
}
