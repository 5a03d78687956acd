// Package table reads tables as people save them: CSV, TSV, workbooks, HTML, JSON and calendars, also
// from a ZIP archive. It finds the header and yields clean rows, and knows nothing of what they mean.
package table

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/sys/fault"
)

// Limits, far above real use. One hotel's year is about 100,000 rows and 15 MB.
const (
	MaxFileBytes     = 256 << 20
	MaxUnpackedBytes = 1 << 30 // of a workbook or an archive
	MaxRows          = 5_000_000
	MaxColumns       = 1000
	MaxHeldCells     = 5_000_000 // of a table that is held in memory, as a roster is
	MaxCellBytes     = 128 << 10
)

// headerSearch is how many lines of titles and notes may come before the header.
const headerSearch = 100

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

	unpacked  bool // the export came out of an archive
	epoch1904 bool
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

	records    records
	firstLine  int      // of the first header, which is above HeaderLine if a later one is better
	sections   []*Table // that were joined to make it
	incomplete error    // why its rows may not be used
	score      int
	rate       func(cells []string) int // which gave the score
	guessed    bool
	strayQuote *int
	titles     map[string]bool // first cells of the lines above the header, which paged reports repeat
}

// Load reads a file into an export.
func Load(path string) (Export, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Export{}, fault.Causef("%s does not exist", path).
			Curef("check the path, and that the export has been saved")
	} else if err != nil {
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
	var data strings.Builder
	if info.Size() <= MaxFileBytes {
		data.Grow(int(info.Size()))
		if _, err := io.Copy(&data, io.LimitReader(f, MaxFileBytes+1)); err != nil {
			return Export{}, err
		}
	}
	if max(info.Size(), int64(data.Len())) > MaxFileBytes {
		return Export{}, fault.Causef("%s is over the limit of %d MB", path, MaxFileBytes>>20).
			Curef("export a shorter range of dates")
	}
	return Export{Name: path, Data: data.String()}, nil
}

// IsWorkbook reports whether the export may be one, in which a date can be a count of days.
func (e Export) IsWorkbook() bool {
	return strings.HasPrefix(e.Data, zipMark) || strings.HasPrefix(e.Data, compoundMark)
}

func partsOf(data string, opts Options) ([]Part, error) {
	switch {
	case strings.HasPrefix(data, zipMark):
		return zipParts(data, opts)
	case strings.HasPrefix(data, compoundMark), isBareXLS(data):
		return xlsParts(data, opts)
	case strings.HasPrefix(data, "%PDF"):
		return nil, fault.Causef("this is a PDF").Curef("export the table as CSV or XLSX")
	case strings.HasPrefix(data, "\x1f\x8b"):
		return nil, fault.Causef("this is a gzip archive").Curef("unpack it first")
	}
	return textParts(data, opts)
}

// findHeader returns a table whose header is the best of the first rows of source.
func findHeader(source records, opts Options) (*Table, error) {
	t := &Table{records: source, rate: opts.Score, Epoch1904: opts.epoch1904}
	if opts.Score == nil {
		var err error
		if opts.Score, err = guessHeader(source, opts); err != nil {
			return t, err
		}
	}
	width := 0
	var above []string
	var scored []*record // rows that could head a table
	linesAbove := map[int]int{}
	err := source(func(r *record) bool {
		cells, filled := r.cleaned(opts.epoch1904)
		if filled == 0 {
			return true
		}
		score := opts.Score(cells)
		if score > t.score || score == t.score && filled > width {
			t.Header, t.HeaderLine, t.score, t.Found, width = cells, r.line, score, score > 0, filled
		}
		if linesAbove[r.line] = len(above); score > 0 {
			scored = append(scored, r.clone())
		}
		above = append(above, cells[slices.IndexFunc(cells, func(cell string) bool { return cell != "" })])
		return len(above) < headerSearch
	})
	t.firstLine = t.HeaderLine
	// The best header may be that of a second table, under one with fewer columns.
	if i := slices.IndexFunc(scored, t.isShorterHeader); i >= 0 {
		t.firstLine = min(t.firstLine, scored[i].line)
	}
	t.titles = map[string]bool{}
	for _, title := range above[:linesAbove[t.firstLine]] {
		t.titles[title] = true
	}
	return t, err
}

// isShorterHeader reports whether nearly all of a row's cells name columns of t.
func (t *Table) isShorterHeader(r *record) bool {
	cells, strangers := t.laterHeader(r), 0
	for _, cell := range cells {
		if cell != "" && len(Columns(t.Header, cell)) == 0 {
			strangers++
		}
	}
	return cells != nil && 4*strangers <= filledCells(cells)
}

// better reports whether t's header is more convincing than other's.
func (t *Table) better(other *Table) bool {
	return other == nil || t.score > other.score || t.score == other.score && len(t.Header) > len(other.Header)
}

// ErrEmpty means that an export has not even a header.
var ErrEmpty = fault.Causef("the file is empty").Curef("check that the export ran, and its date range")

func errTooManyRows() error {
	return fault.Causef("it has over %d million rows", MaxRows/1_000_000).
		Curef("export a shorter range of dates")
}

var errTooMuchText = fault.Causef("its cells hold over %d MB", MaxFileBytes>>20).
	Curef("export a shorter range of dates")
