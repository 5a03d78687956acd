package ingest

import (
	"maps"
	"slices"
	"strings"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

// The functions here read leave that is given in words: in a footnote, or in a column beside a driver's shifts.

var (
	// fromThen and untilThen leave one end of the leave open.
	fromThen  = anyOf(`from wef w-e-f since starting resigned terminated left last-day further-notice`)
	untilThen = anyOf(`until till through back returns?`)
	// instructions tell a footnote that may name a driver only as the person to turn to.
	instructions = anyOf(`if please pls call contact ring ask see tell inform handles? approves? requests? by`)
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
// under the heading that says something of a driver.
func (s *rosterSheet) readFootnotes(rows []table.Row, headingLine int) {
	known := s.roster.knownDrivers()
	keys := slices.Sorted(maps.Keys(known))
	for _, row := range rows {
		text := strings.Join(withText(row.Cells()), " ")
		mentioned := personKey(text)
		isLeave := s.words.away(text) >= resting
		if known[mentioned] != "" || !isLeave && row.Line < headingLine {
			continue // it is a driver's own row, or a title
		}
		for _, key := range keys {
			// One word more may be the rest of somebody's name, unless it is a word for leave.
			moreWords := len(wordsOf(text)) - len(wordsOf(key))
			saysMore := moreWords > 1 || moreWords == 1 && isLeave
			if len(key) >= 3 && saysMore && mayBeSamePerson(key, mentioned) {
				s.readFootnote(row, text, known[key], isLeave)
			}
		}
	}
}

// readFootnote reads a line that names a driver. Where the leave may be another's, it counts, with a warning.
func (s *rosterSheet) readFootnote(row table.Row, text, driver string, isLeave bool) {
	const cure = "if it is leave, put it in that driver's row, and if not, take the name out"
	during, isDated := s.leaveInText(text)
	if !isLeave || !isDated {
		if isLeave || !signedBy.MatchString(text) {
			s.warn("%s says something of a driver that cannot be read (%s); %s", s.placeOf(row), words.Quote(text), cure)
		}
		return
	}
	s.noteAbsence(row, entry{Shift: fleet.Shift{Driver: driver}, verdict: onLeave, words: text}, during, false)
	if instructions.MatchString(plainWords(text)) {
		s.warn("%s (%s) was taken as leave of %s; %s", s.placeOf(row), words.Quote(text), words.Quote(driver), cure)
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
