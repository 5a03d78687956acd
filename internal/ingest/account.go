package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

func (s *sheet) placeOf(row table.Row) place {
	if s.severalParts {
		return place{row.Line, row.Sheet()}
	}
	return place{line: row.Line}
}

func (s *sheet) keep() { s.tally.Read, s.tally.Kept = s.tally.Read+1, s.tally.Kept+1 }

// reject leaves a row out, unless it is only a total or a footer.
func (s *sheet) reject(row table.Row, reason error) {
	if row.IsNote() && errors.As(reason, new(noStart)) {
		s.tally.Skipped++
		return
	}
	s.tally.Read++
	if s.tally.Rejected++; len(s.tally.Rejections) < maxListed {
		s.tally.Rejections = append(
			s.tally.Rejections,
			Rejection{s.Name, row.Line, s.placeOf(row).sheet, reason.Error()},
		)
	}
}

// refuse is the error of a table that one bad row spoils.
func (s *sheet) refuse(row table.Row, reason error) error {
	return fault.Causef("%s: %w", s.placeOf(row).in(s.Name), reason).Curef("correct that row")
}

// checkValues refuses a workbook in which a column that is used has a formula with no stored value.
func (s *sheet) checkValues() error {
	if !s.LacksValues {
		return nil
	}
	used := s.used()
	return s.Each(func(row table.Row) error {
		i := slices.IndexFunc(used, row.LacksValue)
		if i < 0 || row.IsNote() {
			return nil
		}
		return fault.Causef("%s: the column %s holds a formula with no stored value", s.placeOf(row).in(s.Name), words.Quote(s.nameOf(used[i]))).
			Curef("have the export write values, or open the workbook in a spreadsheet program and save it")
	})
}

// warnOfRowsAbove points to rows of data that stand above the header, as after a careless sort.
func (s *sheet) warnOfRowsAbove() {
	var above occurrences
	for _, row := range s.Above() {
		cells := row.Cells()
		if isDataRow(cells) && 2*filled(cells) > min(filled(s.Header), 5) {
			above.add(s.placeOf(row), "it has a date and a time")
		}
	}
	s.warnOf(above, "row", "above the header, and so not read", "give them the same header")
}

func filled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// noteUnused names the columns that no field takes.
func (s *sheet) noteUnused(columns []int) {
	var names []string
	for _, column := range columns {
		if s.Header[column] != "" {
			names = append(names, s.Header[column])
		}
	}
	if len(names) > 0 {
		s.note("no field is read from %s", words.QuoteAll(names, 20))
	}
}

func (s *sheet) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.tally.Notes, text) {
		s.tally.Notes = append(s.tally.Notes, text)
	}
}

// noStart is the fault of a row that has no readable start, and so may not be data at all.
type noStart struct{ error }

func (e noStart) Unwrap() error { return e.error }

func (s *sheet) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.tally.Warnings, text) {
		s.tally.Warnings = append(s.tally.Warnings, text)
	}
}

// warnOf warns of something if it occurred, with its first example and any cure.
func (s *sheet) warnOf(r occurrences, noun, what string, cure ...string) {
	if r.count > 0 {
		s.warn("%s", strings.Join(append([]string{r.describe(noun, what)}, cure...), "; "))
	}
}

func (s *sheet) noteOf(r occurrences, noun, what string) {
	if r.count > 0 {
		s.note("%s", r.describe(noun, what))
	}
}

func (r occurrences) describe(noun, what string) string {
	return fmt.Sprintf("%s %s (%s: %s)", words.Count(r.count, noun), what, r.place, r.example)
}

// warnOfReading adds the warnings that all sheets share.
func (s *sheet) warnOfReading() {
	if name := s.named(utcName, s.columns["start"]); name != "" && s.zoneless && s.source.ZoneOr(nil) == nil &&
		s.dates.Zone.String() != "UTC" {
		s.warn(
			"the column %s was read as local time; if it is in UTC, set %s.timezone: UTC",
			words.Quote(name),
			s.section,
		)
	}
	s.warnOf(s.repeated, "time", "in the hour that daylight saving repeats, taken as the first of the two")
	if s.Guessed() {
		s.warn("some text is not UTF-8 and was read as windows-1252; if names look wrong, set %s.encoding", s.section)
	}
	if line := s.StrayQuote(); line > 0 {
		s.warn(
			"a quote on line %d is not closed until a later row, so it was read as plain text; check those rows",
			line,
		)
	}
}

// checkRejected refuses an export with too many bad rows.
func (s *sheet) checkRejected() error {
	t := s.tally
	if bad := t.Rejected - s.harmless; tooMany(bad, t.Read, s.source.MaxRejected) {
		first := t.Rejections[max(0, slices.IndexFunc(t.Rejections, func(r Rejection) bool { return !strings.HasPrefix(r.Reason, repeatsText) }))]
		return fmt.Errorf(
			"%s; %s of %s cannot be read, so none was used; correct the export or %s.columns, or raise %[4]s.max_rejected (%g%%)",
			first,
			words.Number(bad),
			words.Count(t.Read, "row"),
			s.section,
			s.source.MaxRejected,
		)
	}
	return nil
}

// Tally accounts for the rows that have been read.
func (s *sheet) Tally() Tally { return *s.tally }
