package ingest

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/timeparse"
	"github.com/limobot/limobot/internal/format/words"
)

// This file reads leave that is given in words: in a footnote, or in a column beside a driver's shifts.

var (
	// openEndWords and openStartWords leave one end of the leave open, as in "from 3 May" and "until 3 May".
	openEndWords   = anyOf(`from wef w-e-f since starting resigned terminated left last-day further-notice`)
	openStartWords = anyOf(`until till through back returns?`)
	// instructionWords mark a footnote that may name a driver only as the person to turn to.
	instructionWords = anyOf(`if please pls call contact ring ask see tell inform handles? approves? requests? by`)
	// leaveDateNames head the columns that say when a driver is away, or gone.
	leaveDateNames = anyOf(`(?:leave|absence|vacation)-(?:dates?|period|from|to|start|end) resigned resignation
		termination last-day`)
)

// readFootnotes takes the leave from lines such as "* Bob is on leave 28-29 Dec". It warns of any other line
// under the heading that says something of a driver.
func (s *rosterSheet) readFootnotes(rows []table.Row, headingLine int) {
	const shortestName = 3 // anything shorter turns up in text by chance
	known := s.roster.knownDrivers()
	keys := slices.Sorted(maps.Keys(known))
	for _, row := range rows {
		text := strings.Join(nonBlank(row.Cells()), " ")
		textKey := personKey(text)
		isLeave := s.lexicon.findAbsence(text).isDriverAway()
		if known[textKey] != "" || !isLeave && row.Line < headingLine {
			continue // it is a driver's own row, or a title
		}
		for _, key := range keys {
			// One word more may be the rest of somebody's name, unless it is a word for leave.
			moreWords := len(wordsOf(text)) - len(wordsOf(key))
			saysMore := moreWords > 1 || moreWords == 1 && isLeave
			if len(key) >= shortestName && saysMore && mayBeSamePerson(key, textKey) {
				s.readFootnote(row, text, known[key], isLeave)
			}
		}
	}
}

// readFootnote reads a line that names a driver. Where the leave may be another's, it counts, with a warning.
func (s *rosterSheet) readFootnote(row table.Row, text, driver string, isLeave bool) {
	const cure = "if it is leave, put it in that driver's row, and if not, take the name out"
	at := s.placeOf(row)
	during, isDated := s.leaveInText(text)
	switch {
	case isLeave && isDated:
		s.addLeave(row, driver, text, during)
		if instructionWords.MatchString(plainWords(text)) {
			s.warn("%s (%s) was taken as leave of %s; %s", at, words.Quote(text), words.Quote(driver), cure)
		}
	case isLeave || !signedBy.MatchString(text):
		s.warn("%s says something of a driver that cannot be read (%s); %s", at, words.Quote(text), cure)
	}
}

// readLeaveDates takes the leave from columns such as "Leave dates" and "Resigned on". If it has no readable dates,
// the whole row is in doubt.
func (s *rosterSheet) readLeaveDates(row table.Row, entry *rowEntry) {
	text := ""
	for _, column := range s.leaveDates {
		if cell := row.Cell(column); cell != "" {
			text += " " + s.Header[column] + ": " + cell
		}
	}
	if text == "" {
		return
	}
	reason := strings.TrimSpace(text)
	if during, ok := s.leaveInText(text); ok {
		s.addLeave(row, entry.Driver, reason, during)
	} else {
		entry.escalate(unknown, reason)
	}
}

// leaveInText returns the days of leave that text gives. With one date, its words may leave an end open.
func (s *rosterSheet) leaveInText(text string) (during span, ok bool) {
	const openYears = 10
	during, ok = s.daysInText(text)
	if !ok || during != wholeDay(during.from) {
		return during, ok
	}
	switch plain := plainWords(text); {
	case openStartWords.MatchString(plain) && !strings.Contains(plain, "further notice"):
		during.from = during.from.AddDate(-openYears, 0, 0)
	case openEndWords.MatchString(plain):
		during.to = during.to.AddDate(openYears, 0, 0)
	}
	return during, true
}

const (
	monthPattern = `(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\pL*`
	yearPattern  = `(?:,? 20\d\d)?`
	// dayRangeAsDates rewrites a match of dayRange as its first and its last date. Each has a day, a month and a
	// year from either of the two spellings, of which one is blank.
	dayRangeAsDates = " $1$6 $3$5$4$8, $2$7 $3$5$4$8"
)

var (
	// dayRange matches "27-29 Dec", "21, 28, 30 Dec" and "Dec 27-29". Its groups have the first and the last day.
	dayRange = regexp.MustCompile(
		`(?i)(?:^|\s)(\d\d?)(?:\s*(?:-|–|,|to|&|and)\s*(\d\d?))+\s+(` + monthPattern + `)(` + yearPattern + `)|` +
			`(` + monthPattern + `) (\d\d?)(?:\s*(?:-|–|,|to|&|and)\s*(\d\d?)\b)+(` + yearPattern + `)`,
	)
	dayInText = regexp.MustCompile(`(?i)\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}|\d\d?/\d\d?|` +
		`\d\d?(?:st|nd|rd|th)? ` + monthPattern + yearPattern + `|` + monthPattern + ` \d\d?\b` + yearPattern)
)

// daysInText returns the time from the first date in running text to the end of the last. It reports false if there
// is none, or if any cannot be read.
func (s *rosterSheet) daysInText(text string) (during span, ok bool) {
	const mostDates = 20
	dates := dayInText.FindAllString(dayRange.ReplaceAllString(text, dayRangeAsDates), mostDates)
	for i, date := range dates {
		day, err := s.readLoneDate(date)
		if err != nil {
			return span{}, false
		}
		if i == 0 {
			during.from = day
		}
		during = during.union(wholeDay(day))
	}
	return during, len(dates) > 0
}

// readLoneDate reads a date that was not in any column's survey.
func (s *rosterSheet) readLoneDate(text string) (time.Time, error) {
	stamp, err := timeparse.Parse(text)
	if err != nil {
		return time.Time{}, err
	}
	var survey timeparse.Survey
	survey.Add(stamp, 0, text)
	reader := s.dates
	if reader.Order, err = survey.Order(s.knownDateOrder(), "roster.date_order"); err != nil {
		return time.Time{}, err
	}
	day, _, err := reader.Moments(stamp)
	return day, err
}

// knownDateOrder returns the order that the config sets or the shifts' dates show, or "". The few dates of some leave
// seldom show it themselves.
func (s *rosterSheet) knownDateOrder() timeparse.DateOrder {
	return cmp.Or(timeparse.DateOrder(s.source.DateOrder), s.roster.OrderToSet())
}
