package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/sys/fault"
)

// Tally accounts for the rows that have been read.
func (s *sheet) Tally() Tally { return *s.tally }

func (s *sheet) placeOf(row table.Row) place {
	if s.severalParts {
		return place{row.Line, row.Sheet()}
	}
	return place{line: row.Line}
}

func (s *sheet) countKept() {
	s.tally.Read++
	s.tally.Kept++
}

// reject leaves a row out. A total or a footer is only counted as skipped.
func (s *sheet) reject(row table.Row, reason error) {
	if row.IsNote() && lacksStart(reason) {
		s.tally.Skipped++
		return
	}
	harmless := errors.As(reason, new(repeatError))
	if harmless {
		s.harmlessRejections++
	}
	s.tally.Read++
	s.tally.Rejected++
	if len(s.tally.Rejections) < maxListed {
		s.tally.Rejections = append(s.tally.Rejections, Rejection{
			File:     s.Name,
			Line:     row.Line,
			Sheet:    s.placeOf(row).sheet,
			Reason:   reason.Error(),
			harmless: harmless,
		})
	}
}

// checkRejected refuses an export with too many bad rows.
func (s *sheet) checkRejected() error {
	tally := s.tally
	bad := tally.Rejected - s.harmlessRejections
	if !tooMany(bad, tally.Read, s.source.MaxRejected) {
		return nil
	}
	firstBad := slices.IndexFunc(tally.Rejections, func(r Rejection) bool { return !r.harmless })
	example := tally.Rejections[max(0, firstBad)] // harmless ones may have filled the list
	return fault.Causef("%s; %s of %s cannot be read, so none was used",
		example, words.Number(bad), words.Count(tally.Read, "row")).
		Curef("correct the export or %s.columns, or raise %s.max_rejected (%g%%)",
			s.section, s.section, s.source.MaxRejected)
}

// rowError is the error of a table that one bad row refuses.
func (s *sheet) rowError(row table.Row, reason error) error {
	return fault.Causef("%s: %w", s.placeOf(row).in(s.Name), reason).Curef("correct that row")
}

// checkFormulas refuses a workbook in which a column that is used has a formula with no stored value.
func (s *sheet) checkFormulas() error {
	if !s.LacksValues {
		return nil
	}
	used := s.usedColumns()
	return s.Each(func(row table.Row) error {
		i := slices.IndexFunc(used, row.LacksValue)
		if i < 0 || row.IsNote() {
			return nil
		}
		return fault.Causef("%s: the column %s holds a formula with no stored value",
			s.placeOf(row).in(s.Name), words.Quote(s.nameOf(used[i]))).
			Curef("have the export write values, or open the workbook in a spreadsheet program and save it")
	})
}

// cutOffError is the error of bookings or a roster whose file ends in mid-row.
func cutOffError(file string) error {
	return fault.Causef("%s is cut off", file).Curef("check that the export is complete before the bot reads it")
}

// warn adds a warning, unless it is there already.
func (s *sheet) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.tally.Warnings, text) {
		s.tally.Warnings = append(s.tally.Warnings, text)
	}
}

// note adds a note, unless it is there already.
func (s *sheet) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.tally.Unused, text) {
		s.tally.Unused = append(s.tally.Unused, text)
	}
}

// warnOf warns of something if it occurred, with its first example and any cure.
func (s *sheet) warnOf(o occurrences, noun, what string, cure ...string) {
	if o.count > 0 {
		clauses := append([]string{o.describe(noun, what)}, cure...)
		s.warn("%s", strings.Join(clauses, "; "))
	}
}

// noteOf is warnOf for something that calls for no action.
func (s *sheet) noteOf(o occurrences, noun, what string) {
	if o.count > 0 {
		s.note("%s", o.describe(noun, what))
	}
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

// warnOfRowsAbove points to rows of data that stand above the header, as after a careless sort.
func (s *sheet) warnOfRowsAbove() {
	var above occurrences
	for _, row := range s.Above() {
		cells := row.Cells()
		isWiderThanTitle := 2*countFilled(cells) > min(countFilled(s.Header), 5)
		if isWiderThanTitle && isDataRow(cells) {
			above.add(s.placeOf(row), "it has a date and a time")
		}
	}
	s.warnOf(above, "row", "above the header, and so not read", "give them the same header")
}

var carsName = regexp.MustCompile(`(?i)\b(cars|vehicles|veh|limos|units|qty|quantity)\b`)

// warnOfCounts points to a column that looks like a number of cars, where field has none.
func (s *sheet) warnOfCounts(field string) {
	if name := s.firstNameMatching(carsName, s.unusedColumns()); name != "" && s.isOpen(field) {
		s.warn("each row counts as one car; set %s.columns.%s to %s if that is their number, or to [] if not",
			s.section, field, words.Quote(name))
	}
}

var utcName = regexp.MustCompile(`(?i)(^|[^a-z])(utc|gmt)($|[^a-z+-])`)

// warnOfReading warns of what was assumed about zones, the encoding and quotes. Call it after the last row.
func (s *sheet) warnOfReading() {
	assumedLocal := s.hasZonelessStart && s.source.ZoneOr(nil) == nil && s.dates.Zone.String() != "UTC"
	if name := s.firstNameMatching(utcName, s.columns["start"]); name != "" && assumedLocal {
		s.warn("the column %s was read as local time; if it is in UTC, set %s.timezone: UTC",
			words.Quote(name), s.section)
	}
	s.warnOf(s.repeatedHour, "time", "in the hour that daylight saving repeats, taken as the first of the two")
	if s.GuessedEncoding() {
		s.warn("some text is not UTF-8 and was read as windows-1252; if names look wrong, set %s.encoding", s.section)
	}
	if line := s.StrayQuote(); line > 0 {
		s.warn("a quote on line %d is not closed until a later row, so it was read as plain text; check those rows",
			line)
	}
}
