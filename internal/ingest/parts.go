package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
)

// part is a sheet, or another place in an export where a table may be.
type part struct {
	table.Part
	table *table.Table // nil if it is empty or was not opened
}

func (p part) isUsable() bool { return p.Chosen && p.table != nil }

// openParts opens the chosen parts of an export, and those others for which alsoOpen holds. Only a chosen part's
// error stops it.
func openParts(e table.Export, opts table.Options, alsoOpen func(table.Part) bool) ([]part, error) {
	listed, err := table.Parts(e, opts)
	if err != nil {
		return nil, err
	}
	var parts []part
	for _, p := range listed {
		var t *table.Table
		if p.Chosen || alsoOpen(p) {
			t, err = p.Open()
			if err != nil && p.Chosen && !errors.Is(err, table.ErrEmpty) {
				return nil, err
			}
		}
		parts = append(parts, part{p, t})
	}
	if !slices.ContainsFunc(parts, part.isUsable) {
		return nil, fmt.Errorf("%s: %w", e.Name, table.ErrEmpty)
	}
	return parts, nil
}

// whyLeftOut returns the reason to leave a part out whatever it holds, or "". Its name counts against it only if
// another part can be read instead, and hasData says which parts can.
func whyLeftOut(p part, all []part, section string, source config.Source, hasData func(part) bool) string {
	isCurrent := func(other part) bool { return other.isUsable() && !isNotCurrent(other.Name) && hasData(other) }
	isBookings := func(other part) bool { return isCurrent(other) && !isRosterSheetName(other.Name) }
	switch {
	case !p.Chosen && source.Sheet != "":
		return section + ".sheet names another"
	case !p.Chosen:
		return "it is hidden"
	case p.table == nil:
		return "it is empty"
	case section == "bookings" && isRosterSheetName(p.Name) && slices.ContainsFunc(all, isBookings):
		return "its name says that it has no bookings"
	case isNotCurrent(p.Name) && slices.ContainsFunc(all, isCurrent):
		return "its name says that it is not current"
	}
	return ""
}

var (
	notCurrentWords = anyOf(`draft old backup template example sample copy cancell?ed cancellations? deleted void`)
	// sheetNouns may stand beside those words. Any other word makes a name of its own, such as Old Town.
	sheetNouns = wordSet(`of do not use sheet data export roster rota schedule shifts bookings jobs trips week month
		version csv xlsx json`)
)

// isNotCurrent reports whether a sheet's name says that it is a draft, a copy or the like.
func isNotCurrent(name string) bool {
	if strings.ContainsAny(name, "&+") { // as in "Bookings & Cancellations"
		return false
	}
	plain := headingWords(name)
	if !notCurrentWords.MatchString(plain) {
		return false
	}
	if strings.HasPrefix(plain, "copy of ") || strings.Contains(plain, "draft") || strings.HasSuffix(plain, " old") {
		return true
	}
	isProperName := func(word string) bool {
		_, isMonth := timeparse.Month(word)
		return !notCurrentWords.MatchString(word) && !sheetNouns[word] && !isMonth && !hasDigit(word)
	}
	return !slices.ContainsFunc(strings.Fields(plain), isProperName)
}

var rosterSheetNames = regexp.MustCompile(`(?i)^(?:drivers?\W*|duty\W*)?(?:roster|rota|shifts|leave|staff|drivers)\b`)

func isRosterSheetName(name string) bool { return rosterSheetNames.MatchString(name) }

// errEnough ends a pass over a table early.
var errEnough = errors.New("enough rows have been seen")

// sampleRows calls visit with the first rows of a table. It ignores errors, which show again when all rows are read.
func sampleRows(t *table.Table, limit int, visit func(table.Row)) {
	seen := 0
	_ = t.Each(func(row table.Row) error {
		if seen == limit {
			return errEnough
		}
		seen++
		visit(row)
		return nil
	})
}

// sampleSize is how many rows are enough to tell what a table holds.
const sampleSize = 50

// withoutHeader returns t with its header and titles as ordinary rows.
func withoutHeader(t *table.Table) *table.Table { return t.Continuing(&table.Table{}) }

// startSample is what the first rows of a table have in the start's columns.
type startSample struct {
	hasColumns   bool
	rows         int
	dated        int // rows that have a date there
	firstIsDated bool
}

func sampleStarts(t *table.Table, source config.Source) startSample {
	s := newSheet(t, "", source, time.UTC)
	if s.bind([]string{"start"}, "start") != nil {
		return startSample{}
	}
	found := startSample{hasColumns: true}
	sampleRows(t, sampleSize, func(row table.Row) {
		found.rows++
		hasDate := isDate(row.Cell(s.columns["start"][0])) || isDate(s.cell(row, "start"))
		if hasDate && !row.IsNote() && !isLabelledValue(row.Cells()) {
			found.dated++
			found.firstIsDated = found.firstIsDated || found.rows == 1
		}
	})
	return found
}

func isDate(text string) bool {
	stamp, err := timeparse.Parse(text)
	return err == nil && stamp.HasDate()
}

// asContinuation returns t as more rows of an earlier table, if it has no header and its rows fit. Otherwise it
// returns nil.
func asContinuation(t, earlier *table.Table, source config.Source) *table.Table {
	if earlier == nil {
		return nil
	}
	more := t.Continuing(earlier)
	if found := sampleStarts(more, source); !found.firstIsDated || 2*found.dated <= found.rows {
		return nil
	}
	return more
}

// looksLikeData reports whether rows of t have a date and a time of day, as a job's or a shift's do.
func looksLikeData(t *table.Table) bool {
	found := false
	sampleRows(withoutHeader(t), 2*sampleSize, func(row table.Row) { found = found || isDataRow(row.Cells()) })
	return found
}

// isDataRow reports whether a row has a date and a time of day, and is no title or footer.
func isDataRow(cells []string) bool {
	var hasDate, hasClock bool
	for _, cell := range cells {
		if stamp, err := timeparse.Parse(cell); err == nil {
			hasDate = hasDate || stamp.HasDate()
			hasClock = hasClock || stamp.HasClock() && !stamp.IsDay()
		} else if _, _, err := timeparse.Range(cell); err == nil {
			hasClock = true
		}
	}
	return hasDate && hasClock && !table.IsNote(cells) && !isLabelledValue(cells)
}

var labelWords = regexp.MustCompile(`(?i):$|\b(from|to|period|range|run|as of|updated|saved|date)\b`)

// isLabelledValue reports whether a row is a name and its value, as on a sheet that describes the export.
func isLabelledValue(cells []string) bool {
	cells = nonBlank(cells)
	return len(cells) >= 2 && len(cells) <= 4 && labelWords.MatchString(cells[0])
}

// leaveOut accounts for a part that is not read.
func (t *Tally) leaveOut(p part, reason string) {
	t.Unused = append(t.Unused, fmt.Sprintf("%s was not read: %s", p, reason))
}

// leaveOutUnfit accounts for a part that lacks the columns. That is a warning if it seems to hold data.
func (t *Tally) leaveOutUnfit(p part, section string) {
	if !looksLikeData(p.table) {
		t.leaveOut(p, "it does not have the columns")
		return
	}
	t.Warnings = append(t.Warnings, fmt.Sprintf("%s has dates and times but not the columns, and was not read; "+
		"give it the same headings as the rest, or name the one to read with %s.sheet", p, section))
}
