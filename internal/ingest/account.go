package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
)

func (s *sheet) keep() { s.tally.Read, s.tally.Kept = s.tally.Read+1, s.tally.Kept+1 }

// reject leaves a row out, unless it is only a total or a footer.
func (s *sheet) reject(row table.Row, reason error) {
	if row.IsNote() && errors.As(reason, new(noStart)) {
		s.tally.Skipped++
		return
	}
	s.tally.Read++
	if s.tally.Rejected++; len(s.tally.Rejections) < maxListed {
		s.tally.Rejections = append(s.tally.Rejections, Rejection{s.Name, row.Line, reason.Error()})
	}
}

// refuse is the error of a table that one bad row spoils.
func (s *sheet) refuse(row table.Row, reason error) error {
	return fmt.Errorf("%s:%d: %w; correct that row", s.Name, row.Line, reason)
}

// noStart is the fault of a row that has no readable start, and so may not be data at all.
type noStart struct{ error }

func (e noStart) Unwrap() error { return e.error }

func (s *sheet) warn(format string, args ...any) {
	s.tally.Warnings = append(s.tally.Warnings, fmt.Sprintf(format, args...))
}

func (s *sheet) warnOf(r remark, noun, what string) {
	if r.count > 0 {
		s.warn("%s %s (line %d: %s)", words.Count(r.count, noun), what, r.line, r.example)
	}
}

// finish adds the warnings that all sheets share, and refuses an export with too many bad rows.
func (s *sheet) finish() error {
	if name := s.named(utcName, s.columns["start"]); name != "" && s.zoneless && s.source.ZoneOr(nil) == nil && s.dates.Zone.String() != "UTC" {
		s.warn("the column %s was read as local time; if it is in UTC, set %s.timezone: UTC", words.Quote(name), s.section)
	}
	s.warnOf(s.repeated, "time", "in the hour that daylight saving repeats, taken as the first of the two")
	if s.Guessed() {
		s.warn("some text is not UTF-8 and was read as windows-1252; if names look wrong, set %s.encoding", s.section)
	}
	t := s.tally
	if bad := t.Rejected - s.harmless; tooMany(bad, t.Read, s.source.MaxRejected) {
		first := t.Rejections[max(0, slices.IndexFunc(t.Rejections, func(r Rejection) bool { return !strings.HasPrefix(r.Reason, repeatsLine) }))]
		return fmt.Errorf("%s; %s of %s cannot be read, so none was used; correct the export or %s.columns, or raise %[4]s.max_rejected (%g%%)",
			first, words.Number(bad), words.Count(t.Read, "row"), s.section, s.source.MaxRejected)
	}
	return nil
}

// Tally accounts for the rows that have been read.
func (s *sheet) Tally() Tally { return s.tally }
