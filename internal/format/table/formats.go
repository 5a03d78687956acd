package table

import (
	"errors"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/calendar"
	"github.com/limobot/limobot/internal/format/charset"
	"github.com/limobot/limobot/internal/sys/fault"
)

// format is one kind of file that a table can be saved as. A file's format is told from its content, never its name.
//
// To add a format, write its two functions in a file of its own, and add an entry to binaryFormats or textFormats.
// The usual reader adds each row to a packedRows, which enforces the limits, and then returns
// onlyPart(findHeader(rows.records, opts)). A format with several tables in one file returns a Part for each, through
// choose: see jsonParts.
type format struct {
	// matches reports whether a file is in the format. For a text format, it is given only the start of the text.
	matches func(content string) bool
	// parts lists the tables that the file may hold.
	parts func(content string, opts Options) ([]Part, error)
	// extensions are those of the files in a ZIP archive that may be in the format. Other files there are passed over.
	extensions []string
}

// binaryFormats are tried first, in order, on a file's bytes. This is a function, and not a variable, because the
// reader of archives calls it in turn.
func binaryFormats() []format {
	return []format{
		{matches: isZip, parts: zipParts, extensions: []string{".xlsx", ".xlsm", ".xlsb", ".ods"}},
		{matches: isXLS, parts: xlsParts, extensions: []string{".xls"}},
		{matches: startsWith("%PDF"), parts: refuse("this is a PDF", "export the table as CSV or XLSX")},
		{matches: startsWith("\x1f\x8b"), parts: refuse("this is a gzip archive", "unpack it first")},
	}
}

// textFormats are tried next, in order, on the file's text as UTF-8. CSV takes whatever is left, and must stay last.
func textFormats() []format {
	return []format{
		{matches: isNotText, parts: refuse("this is not a text file or a workbook", "export the table as CSV or XLSX")},
		{matches: isExcel2003, parts: excel2003Parts, extensions: []string{".xml"}},
		{matches: isFlatODS, parts: flatODSParts, extensions: []string{".fods"}},
		{matches: calendar.Is, parts: calendarParts, extensions: []string{".ics"}},
		{matches: looksLikeJSON.MatchString, parts: jsonParts, extensions: []string{".json", ".jsonl", ".ndjson"}},
		{matches: looksLikeHTML.MatchString, parts: htmlParts, extensions: []string{".htm", ".html"}},
		{matches: isAnything, parts: csvParts, extensions: []string{".csv", ".tsv", ".tab", ".txt"}},
	}
}

// headBytes is how much of a text's start is looked at to tell its format.
const headBytes = 4096

// partsOf finds the format of a file's bytes, and lists its parts.
func partsOf(data string, opts Options) ([]Part, error) {
	if binary, found := firstMatch(binaryFormats(), data); found {
		return binary.parts(data, opts)
	}

	if opts.Encoding == "" {
		opts.Encoding = declaredCharset(data)
	}
	text, err := charset.Decode(data, opts.Encoding)
	if err != nil {
		return nil, err
	}
	text = strings.TrimRight(text, "\x00\x1a") // padding, and the end mark of DOS
	head := strings.TrimSpace(text[:min(len(text), headBytes)])
	textual, _ := firstMatch(textFormats(), head) // CSV matches anything
	return textual.parts(text, opts)
}

func firstMatch(formats []format, content string) (format, bool) {
	for _, f := range formats {
		if f.matches(content) {
			return f, true
		}
	}
	return format{}, false
}

// isTableExtension reports whether some format has an extension, such as ".csv".
func isTableExtension(extension string) bool {
	return slices.ContainsFunc(slices.Concat(binaryFormats(), textFormats()), func(f format) bool {
		return slices.Contains(f.extensions, extension)
	})
}

func startsWith(signature string) func(content string) bool {
	return func(content string) bool { return strings.HasPrefix(content, signature) }
}

func isAnything(string) bool { return true }

func isNotText(head string) bool {
	const mostZeroBytes = 8 // a few may be damage in a text file
	return strings.Count(head, "\x00") > mostZeroBytes
}

// refuse stands in for the reader of a format that is recognised only to say that it cannot be read.
func refuse(cause, cure string) func(string, Options) ([]Part, error) {
	return func(string, Options) ([]Part, error) { return nil, fault.WithCure(errors.New(cause), cure) }
}
