// Package table reads CSV, TSV, XLSX, HTML and JSON tables as people save them, also from a ZIP
// archive. It finds the header and yields clean rows, and knows nothing of what they mean.
package table

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// Limits, far above real use. One hotel's year is about 100,000 rows and 15 MB.
const (
	MaxFileBytes     = 256 << 20
	MaxUnpackedBytes = 1 << 30 // of an XLSX file
	MaxRows          = 5_000_000
	MaxColumns       = 1000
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

	unpacked bool // the export came out of an archive
}

// Table is an export whose header has been found.
type Table struct {
	Name       string
	Sheet      string // blank unless the export is a workbook, or an archive of several files
	Header     []string
	HeaderLine int
	// Found is false where no row scored. Header is then the likeliest row, to show in a message.
	Found     bool
	Epoch1904 bool // numbers that are dates count from 1904
	// CutOff is set where the export is visibly incomplete.
	CutOff bool
	// Stated is how many rows the export itself says that it has, or 0.
	Stated int

	records records
	score   int
	guessed bool
	titles  map[string]bool // first cells of the lines above the header, which paged reports repeat
}

// records calls yield with each row's first line and its cells, which are valid only in that
// call, until yield returns false. It can be called again.
type records func(yield func(line int, cells []string) bool) error

// Load reads a file into an export.
func Load(path string) (Export, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Export{}, fmt.Errorf("%s does not exist; check the path, and that the export has been saved", path)
	} else if err != nil {
		return Export{}, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return Export{}, err
	}
	if info.IsDir() {
		return Export{}, fmt.Errorf("%s is a folder; name the export file in it", path)
	}
	var data strings.Builder
	if info.Size() <= MaxFileBytes {
		data.Grow(int(info.Size()))
		if _, err := io.Copy(&data, io.LimitReader(f, MaxFileBytes+1)); err != nil {
			return Export{}, err
		}
	}
	if max(info.Size(), int64(data.Len())) > MaxFileBytes {
		return Export{}, fmt.Errorf("%s is over the limit of %d MB; export a shorter range of dates", path, MaxFileBytes>>20)
	}
	return Export{Name: path, Data: data.String()}, nil
}

// Read recognises the export's format from its content and finds its header.
func Read(e Export, opts Options) (*Table, error) {
	t, err := read(e.Data, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.Name, err)
	}
	t.Name = e.Name
	return t, nil
}

func read(data string, opts Options) (*Table, error) {
	switch {
	case strings.HasPrefix(data, zipMark):
		return readZip(data, opts)
	case strings.HasPrefix(data, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is an old binary Excel file (.xls), or a workbook with a password; save it as .xlsx without a password, or as CSV")
	case strings.HasPrefix(data, "%PDF"):
		return nil, errors.New("this is a PDF; export the table as CSV or XLSX")
	case strings.HasPrefix(data, "\x1f\x8b"):
		return nil, errors.New("this is a gzip archive; unpack it first")
	}
	return readText(data, opts)
}

// findHeader returns a table whose header is the best of the first rows of source.
func findHeader(source records, opts Options) (*Table, error) {
	if opts.Score == nil {
		var err error
		if opts.Score, err = guessHeader(source); err != nil {
			return nil, err
		}
	}
	t := &Table{records: source}
	width := 0
	var above []string
	err := source(func(line int, raw []string) bool {
		cells, filled := cleanRow(raw)
		if filled == 0 {
			return true
		}
		if score := opts.Score(cells); score > t.score || score == t.score && filled > width {
			t.Header, t.HeaderLine, t.score, t.Found, width = cells, line, score, score > 0, filled
			t.titles = map[string]bool{}
			for _, title := range above {
				t.titles[title] = true
			}
		}
		above = append(above, cells[slices.IndexFunc(cells, func(cell string) bool { return cell != "" })])
		return len(above) < headerSearch
	})
	return t, err
}

// better reports whether t's header is more convincing than other's.
func (t *Table) better(other *Table) bool {
	return other == nil || t.score > other.score || t.score == other.score && len(t.Header) > len(other.Header)
}

// ErrEmpty means that an export has not even a header.
var ErrEmpty = errors.New("the file is empty; check that the export ran, and its date range")

func errTooManyRows() error {
	return fmt.Errorf("it has over %d million rows; export a shorter range of dates", MaxRows/1_000_000)
}

var errTooMuchText = fmt.Errorf("its cells hold over %d MB; export a shorter range of dates", MaxFileBytes>>20)
