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

func isZip(data string) bool { return strings.HasPrefix(data, "PK\x03\x04") }

// openZip opens an archive, unless it says that it unpacks to more than the limit.
func openZip(data string) (*zip.Reader, error) {
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged(err)
	}
	var unpacked uint64
	for _, f := range archive.File {
		unpacked += min(f.UncompressedSize64, MaxUnpackedBytes+1) // so that the sum cannot overflow
		if unpacked > MaxUnpackedBytes {
			return nil, fault.Causef("it unpacks to over %d MB", MaxUnpackedBytes>>20).
				Curef("export a shorter range of dates, or CSV")
		}
	}
	return archive, nil
}

func errDamaged(err error) error {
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
		return xlsxParts(archive, opts)
	case has("xl/workbook.bin"):
		return convertedParts(data, ".xlsb", nil, opts)
	case has("mimetype") && has("content.xml"):
		return odsParts(data, archive, opts)
	case has("mimetype") || has("[Content_Types].xml"):
		return nil, fault.Causef("this is a document, but no workbook").Curef("export the table as XLSX or CSV")
	case opts.inArchive:
		return nil, fault.Causef("this is a ZIP archive inside another").Curef("unpack it")
	}
	return archiveParts(archive, opts)
}

// archiveParts lists the parts of the files in an archive that is no workbook.
func archiveParts(archive *zip.Reader, opts Options) ([]Part, error) {
	files := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool { return !mayBeTable(f.Name) })
	var fileParts []Part
	var names []string
	for _, f := range files {
		fileParts = append(fileParts, Part{Noun: "file", Name: f.Name})
		names = append(names, f.Name)
	}

	inner := opts
	inner.inArchive = true
	switch {
	case len(files) == 0:
		return nil, fault.Causef("this is a ZIP archive with no CSV, XLSX, HTML or JSON file in it").
			Curef("export the table as one of those")
	case len(files) == 1: // the sheet, if one is named, is then the file's own
		return partsOfFile(files[0], inner)
	case opts.Score == nil && opts.Sheet == "" && !opts.Join: // so nothing can choose between the files
		return nil, fault.Causef("the archive holds %s", words.QuoteAll(names, mostNamesShown)).
			Curef("if one of them is the whole table, name it with %s.sheet", opts.Setting)
	}

	fileParts, err := choose(fileParts, opts)
	if err != nil {
		return nil, err
	}
	inner.Sheet = ""
	var parts []Part
	for i, filePart := range fileParts {
		parts = append(parts, expandFile(filePart, files[i], inner)...)
	}
	return parts, nil
}

// expandFile returns the parts of one of several files in an archive, named after that file.
func expandFile(file Part, f *zip.File, opts Options) []Part {
	parts, err := partsOfFile(f, opts)
	if err != nil { // which matters only to a reader that opens this file
		file.open = func() (*Table, error) { return nil, err }
		return []Part{file}
	}
	for i := range parts {
		part := &parts[i]
		if len(parts) == 1 {
			part.Noun, part.Name = file.Noun, file.Name
		} else {
			part.Name = path.Join(file.Name, part.Name)
		}
		part.Chosen = part.Chosen && file.Chosen
	}
	return parts
}

// mayBeTable passes over folders, notes, and the files that systems add to an archive.
func mayBeTable(name string) bool {
	base := strings.ToLower(path.Base(name))
	if strings.HasPrefix(name, "__MACOSX/") || strings.HasPrefix(base, ".") || strings.HasPrefix(base, "readme") {
		return false
	}
	return isTableExtension(path.Ext(base))
}

// partsOfFile unpacks one file of an archive, and lists its parts.
func partsOfFile(f *zip.File, opts Options) ([]Part, error) {
	const encryptedFlag = 0x1
	if f.Flags&encryptedFlag != 0 {
		return nil, fault.Causef("the archive has a password").Curef("export it without one")
	}
	opts.used.unpacked += min(f.UncompressedSize64, MaxFileBytes+1)
	if opts.used.unpacked > MaxFileBytes {
		return nil, fault.Causef("with %s, the files in it are over the limit of %d MB", f.Name, MaxFileBytes>>20).
			Curef("export a shorter range of dates")
	}

	data, err := unpack(f)
	if err != nil {
		return nil, fault.Causef("%s in it is damaged (%w)", f.Name, err).Curef("export it again")
	}
	parts, err := partsOf(data, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return parts, nil
}

func unpack(f *zip.File) (string, error) {
	content, err := f.Open()
	if err != nil {
		return "", err
	}
	defer content.Close()
	var data strings.Builder
	_, err = io.Copy(&data, content) // which fails past the size that the archive states
	return data.String(), err
}
