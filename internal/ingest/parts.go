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

func optionsOf(section string, source config.Source, score func([]string) int) table.Options {
	return table.Options{Encoding: source.Encoding, Sheet: source.Sheet, Setting: section, Score: score}
}

// openParts opens the chosen parts of an export, and those others for which alsoOpen holds.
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

func (p part) isUsable() bool { return p.Chosen && p.table != nil }

var (
	sideWords = anyOf(`draft old backup template example sample copy cancell?ed cancellations? deleted void`)
	// sheetNouns may stand beside those words. Others make a name of its own, such as Old Town.
	sheetNouns = wordSet(
		"of do not use sheet data export roster rota schedule shifts bookings jobs trips week month version csv xlsx json",
	)
)

// isSideCopy reports whether a sheet's name says that it is not the current one.
func isSideCopy(name string) bool {
	if strings.ContainsAny(name, "&+") { // as in "Bookings & Cancellations"
		return false
	}
	plain := headingWords(name)
	isOwn := func(word string) bool {
		_, isMonth := timeparse.Month(word)
		return !sideWords.MatchString(word) && !sheetNouns[word] && !isMonth && !strings.ContainsAny(word, digits)
	}
	isMarked := strings.HasPrefix(plain, "copy of ") || strings.Contains(plain, "draft") ||
		strings.HasSuffix(plain, " old")
	return sideWords.MatchString(plain) && (isMarked || !slices.ContainsFunc(strings.Fields(plain), isOwn))
}

var rosterSheetNames = regexp.MustCompile(`(?i)^(?:drivers?\W*|duty\W*)?(?:roster|rota|shifts|leave|staff|drivers)\b`)

func isOfRoster(name string) bool { return rosterSheetNames.MatchString(name) }

// whyNotChosen returns the reason to leave a part out whatever it holds, or "". hasData tells the parts that
// could be read in its place.
func whyNotChosen(p part, all []part, section string, source config.Source, hasData func(part) bool) string {
	isCurrent := func(p part) bool { return p.isUsable() && !isSideCopy(p.Name) && hasData(p) }
	switch {
	case !p.Chosen && source.Sheet != "":
		return section + ".sheet names another"
	case !p.Chosen:
		return "it is hidden"
	case p.table == nil:
		return "it is empty"
	case section == "bookings" && isOfRoster(p.Name) && slices.ContainsFunc(all, func(p part) bool { return isCurrent(p) && !isOfRoster(p.Name) }):
		return "its name says that it has no bookings"
	case isSideCopy(p.Name) && slices.ContainsFunc(all, isCurrent):
		return "its name says that it is not current"
	}
	return ""
}

var errEnough = errors.New("enough rows have been seen")

// sample calls visit with the first rows of a table. A fault in it shows again when all rows are read.
func sample(t *table.Table, rows int, visit func(table.Row)) {
	_ = t.Each(func(row table.Row) error {
		if rows--; rows < 0 {
			return errEnough
		}
		visit(row)
		return nil
	})
}

// starts is what the first rows of a table have in the start's columns.
type starts struct {
	hasColumns   bool
	rows, dated  int
	firstIsDated bool
}

func startsOf(t *table.Table, source config.Source) (found starts) {
	s := newSheet(t, "", source, time.UTC)
	if found.hasColumns = s.bind([]string{"start"}, "start") == nil; !found.hasColumns {
		return found
	}
	isDate := func(text string) bool {
		stamp, err := timeparse.Parse(text)
		return err == nil && stamp.HasDate()
	}
	sample(t, 50, func(row table.Row) {
		found.rows++
		if (isDate(row.Cell(s.columns["start"][0])) || isDate(s.cell(row, "start"))) && !row.IsNote() &&
			!isLabel(row.Cells()) {
			found.dated++
			found.firstIsDated = found.firstIsDated || found.rows == 1
		}
	})
	return found
}

// continuation returns t as more rows of an earlier table, if it has no header and its rows fit. Or else
// it returns nil.
func continuation(t, earlier *table.Table, source config.Source) *table.Table {
	if earlier == nil {
		return nil
	}
	more := t.Continuing(earlier)
	if found := startsOf(more, source); !found.firstIsDated || 2*found.dated <= found.rows {
		return nil
	}
	return more
}

// looksLikeData reports whether rows of t have a date and a time of day, as a job's or a shift's do.
func looksLikeData(t *table.Table) bool {
	found := false
	sample(t.Continuing(&table.Table{}), 100, func(row table.Row) { found = found || isDataRow(row.Cells()) })
	return found
}

func isDataRow(cells []string) bool {
	var date, clock bool
	for _, cell := range cells {
		if stamp, err := timeparse.Parse(cell); err == nil {
			date, clock = date || stamp.HasDate(), clock || stamp.HasClock() && !stamp.IsDay()
		} else if _, _, err := timeparse.Range(cell); err == nil {
			clock = true
		}
	}
	return date && clock && !table.IsNote(cells) && !isLabel(cells)
}

var labelWords = regexp.MustCompile(`(?i):$|\b(from|to|period|range|run|as of|updated|saved|date)\b`)

// isLabel reports whether a row is a name and its value, as on a sheet that describes the export.
func isLabel(cells []string) bool {
	cells = slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
	return len(cells) >= 2 && len(cells) <= 4 && labelWords.MatchString(cells[0])
}

// leaveOut accounts for a part that is not read.
func (t *Tally) leaveOut(p part, reason string) {
	t.Notes = append(t.Notes, fmt.Sprintf("%s was not read: %s", p, reason))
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

// joinBookings returns one table of all the parts that hold bookings, and accounts for the others.
func joinBookings(parts []part, source config.Source) (*table.Table, Tally) {
	var tally Tally
	var candidates, joined []*table.Table
	hasJobs := func(p part) bool { return startsOf(p.table, source).dated > 0 }
	for _, p := range parts {
		if whyNotChosen(p, parts, "bookings", source, hasJobs) == "" {
			candidates = append(candidates, p.table)
		}
	}
	best := table.Best(candidates)
	if len(parts) == 1 {
		return best, tally
	}
	var last *table.Table
	for _, p := range parts {
		if reason := whyNotChosen(p, parts, "bookings", source, hasJobs); reason != "" {
			tally.leaveOut(p, reason)
			if p.table != nil && p.Hidden && !isSideCopy(p.Name) && holdsBookings(p.table, best, source) {
				tally.Warnings = append(tally.Warnings, fmt.Sprintf(
					"%s is hidden and was not read, though it has the columns; show it, or name the one to read with bookings.sheet",
					p,
				))
			}
			continue
		}
		t := p.table
		if !holdsBookings(t, best, source) {
			t = continuation(t, last, source)
		}
		switch {
		case t == nil && p.table == best:
			// Its missing columns are reported if no other part has them.
		case t == nil:
			tally.leaveOutUnfit(p, "bookings")
		case slices.ContainsFunc(joined, func(earlier *table.Table) bool { return sameRows(earlier, t) }):
			tally.leaveOut(p, "it repeats an earlier one")
		default:
			joined, last = append(joined, t), t
		}
	}
	if len(joined) == 0 {
		return best, tally
	}
	if i := slices.IndexFunc(parts, func(p part) bool { return p.table == best }); !holdsBookings(best, best, source) {
		tally.leaveOutUnfit(parts[i], "bookings")
	}
	return table.Join(joined), tally
}

func holdsBookings(t, best *table.Table, source config.Source) bool {
	found := startsOf(t, source)
	return t.Found && found.hasColumns && (found.dated > 0 || slices.Equal(t.Header, best.Header))
}

// sameRows reports whether two tables begin with the same rows, and have as many.
func sameRows(a, b *table.Table) bool {
	describe := func(t *table.Table, most int) (rows []string) {
		sample(t, most, func(row table.Row) { rows = append(rows, fmt.Sprintf("%q", row.Cells())) })
		return rows
	}
	if first := describe(a, 3); len(first) == 0 || !slices.Equal(first, describe(b, 3)) {
		return false
	}
	return slices.Equal(describe(a, table.MaxRows), describe(b, table.MaxRows))
}
