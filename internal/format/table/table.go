// Package table reads tables as people save them: CSV, TSV, workbooks, HTML, JSON and calendars, also
// from a ZIP archive. It finds the header and yields clean rows, and knows nothing of what they mean.
//
// To use it, start at Load, Read and Table.Each. To add a file format, see formats.go, which lists them all.
package table

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Export is the bytes of a table, in any of the formats, and where they came from.
type Export struct {
	Name string // for messages
	Data string
}

// Options steer the reading of an export.
type Options struct {
	Encoding string // of text that is not Unicode
	Sheet    string // name or number; blank takes the sheet, list or packed file that has the header
	// Setting is the config section that holds the options above, for messages.
	Setting string
	// Score rates a row as the header. The best row wins, and 0 means not a header. Without it the
	// header is guessed from the shape of the first rows.
	Score func(cells []string) int
	// Join has Read join the parts that have the columns. Without it, several such parts are an error.
	Join bool
	// Near is the time around which a calendar's endless repeats are listed. Zero means now.
	Near time.Time
	// ByAttendee gives a calendar's event a row for each person who attends it.
	ByAttendee bool

	inArchive bool // the export came out of an archive
	epoch1904 bool // it is a sheet whose dates count from 1904
	used      *usage
}

// Table is an export whose header has been found.
type Table struct {
	Name       string
	Sheet      string // the name of its part of the export
	Header     []string
	HeaderLine int
	// Found is false where no row scored. Header is then the likeliest row, to show in a message.
	Found     bool
	Epoch1904 bool // numbers that are dates count from 1904
	// CutOff is set where the export is visibly incomplete.
	CutOff bool
	// Stated is how many rows the export itself says that it has, or 0.
	Stated int
	// LacksValues is set where some cell is a formula with no stored value.
	LacksValues bool
	// Calendar is set where the rows are the events of an iCalendar file.
	Calendar bool

	records recordSource
	// firstHeaderLine is above HeaderLine where the export has several headers, and a later one is the best.
	firstHeaderLine int
	// sections are the tables that were joined to make this one, if it was joined.
	sections []*Table
	// incomplete, if set, is why the rows may not be used.
	incomplete error
	// score is the header's, and scoreHeader is the Options.Score that gave it. That is nil for a guessed header.
	score       int
	scoreHeader func(cells []string) int
	// titles has the first cell of each line above the header. Paged reports repeat those lines.
	titles map[string]bool

	// These are found out as the rows are read: see GuessedEncoding and StrayQuote.
	guessedEncoding bool
	strayQuote      *int
}

// Load reads a file into an export.
func Load(path string) (Export, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Export{}, fault.Causef("%s does not exist", path).
			Curef("check the path, and that the export has been saved")
	}
	if err != nil {
		return Export{}, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return Export{}, err
	}
	if info.IsDir() {
		return Export{}, fault.Causef("%s is a folder", path).Curef("name the export file in it")
	}
	if info.Size() > MaxFileBytes {
		return Export{}, errLargeFile(path)
	}

	var data strings.Builder
	data.Grow(int(info.Size()))
	if _, err := io.Copy(&data, io.LimitReader(f, MaxFileBytes+1)); err != nil {
		return Export{}, err
	}
	if data.Len() > MaxFileBytes { // a pipe, or a file that is still growing, has more than its size said
		return Export{}, errLargeFile(path)
	}
	return Export{Name: path, Data: data.String()}, nil
}

func errLargeFile(path string) error {
	return fault.Causef("%s is over the limit of %d MB", path, MaxFileBytes>>20).
		Curef("export a shorter range of dates")
}

// IsWorkbook reports whether the export may be a workbook, in which a date can be a count of days.
func (e Export) IsWorkbook() bool { return isZip(e.Data) || isCompoundFile(e.Data) }

// Titles returns the first cell of each line above the header.
func (t *Table) Titles() []string { return slices.Sorted(maps.Keys(t.titles)) }

// GuessedEncoding reports whether a cell that was read had bytes that only a guess at the encoding could
// turn into letters.
func (t *Table) GuessedEncoding() bool { return t.guessedEncoding }

// StrayQuote returns the first line of CSV, of those read so far, on which a quote was taken as plain
// text because its cell would have swallowed other rows. It is 0 if there is none.
func (t *Table) StrayQuote() int {
	for _, section := range append([]*Table{t}, t.sections...) {
		if section.strayQuote != nil && *section.strayQuote > 0 {
			return *section.strayQuote
		}
	}
	return 0
}

// ErrEmpty means that an export has not even a header.
var ErrEmpty = fault.Causef("the file is empty").Curef("check that the export ran, and its date range")
