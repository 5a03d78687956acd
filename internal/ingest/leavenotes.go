package ingest

import (
	"maps"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/words"
)

// The functions here read leave that is given in words: in a footnote, or in a column beside a driver's shifts.

var (
	// fromThen and untilThen leave one end of the leave open.
	fromThen  = anyOf(`from wef w-e-f since starting resigned terminated left last-day further-notice`)
	untilThen = anyOf(`until till through back returns?`)
	// leaveDateNames head the columns that say when a driver is away, or gone.
	leaveDateNames = anyOf(
		`(?:leave|absence|vacation)-(?:dates?|period|from|to|start|end) resigned resignation termination last-day`,
	)
)

// leaveInText returns the days of leave that text gives. With one date, its words may leave an end open.
func (s *rosterSheet) leaveInText(text string) (during span, ok bool) {
	const years = 10
	if during, ok = s.daysInText(text); !ok || during != wholeDay(during.from) {
		return during, ok
	}
	if plain := plainWords(text); untilThen.MatchString(plain) && !strings.Contains(plain, "further notice") {
		during.from = during.from.AddDate(-years, 0, 0)
	} else if fromThen.MatchString(plain) {
		during.to = during.to.AddDate(years, 0, 0)
	}
	return during, true
}

// readFootnotes takes the leave from lines such as "* Bob is on leave 28-29 Dec". It warns of any other line
// that says something of a driver.
func (s *rosterSheet) readFootnotes(rows []table.Row) {
	known := s.roster.knownDrivers()
	keys := slices.Sorted(maps.Keys(known))
	for _, row := range rows {
		text := strings.Join(withText(row.Cells()), " ")
		mentioned := personKey(text)
		for _, key := range keys {
			saysMore := len(wordsOf(text)) > len(wordsOf(key))+1
			if len(key) < 3 || !saysMore || known[mentioned] != "" || !mayBeSamePerson(key, mentioned) {
				continue
			}
			isLeave := s.words.away(text) >= resting
			if during, ok := s.leaveInText(text); ok && isLeave {
				s.noteAbsence(
					row,
					entry{Shift: fleet.Shift{Driver: known[key]}, verdict: onLeave, words: text},
					during,
					false,
				)
			} else if isLeave || !signedBy.MatchString(text) {
				s.warn("%s says something of a driver that cannot be read (%s); if it is leave, put it in that driver's row",
					s.placeOf(row), words.Quote(text))
			}
		}
	}
}

// readLeaveDates takes the leave from columns such as "Leave dates" and "Resigned on".
func (s *rosterSheet) readLeaveDates(row table.Row, w *entry) {
	text := ""
	for _, column := range s.leaveDates {
		if cell := row.Cell(column); cell != "" {
			text += " " + s.Header[column] + ": " + cell
		}
	}
	if text == "" {
		return
	}
	leave := entry{Shift: w.Shift, verdict: onLeave, words: strings.TrimSpace(text)}
	if during, ok := s.leaveInText(text); ok {
		s.noteAbsence(row, leave, during, false)
	} else {
		w.escalate(unknown, leave.words)
	}
}
