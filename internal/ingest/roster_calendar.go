package ingest

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/limobot/limobot/internal/format/table"
)

// Package table gives a calendar as a list with fixed columns and a row for each event, so readList reads it. This
// file adds what differs: an event's driver is its attendee, or else the name in its title.

// bindCalendar chooses the columns in which words of leave count.
func (s *rosterSheet) bindCalendar(rows []table.Row) {
	s.hasNames = true
	for _, name := range []string{"categories", "location", "description"} {
		// Words of leave that are in every event, as in a footer on how to ask for time off, say nothing.
		isAtWork := func(row table.Row) bool { return s.lexicon.otherVerdict(s.calendarCell(row, name)) == working }
		if len(rows) < 3 || slices.ContainsFunc(rows, isAtWork) {
			s.otherColumns = append(s.otherColumns, table.Columns(s.Header, name)...)
		}
	}
}

func (s *rosterSheet) calendarCell(row table.Row, name string) string {
	return row.Cell(table.Columns(s.Header, name)[0])
}

var (
	// positionAtPlace ends a title such as "Ann Tan as Driver at Harbour Hotel".
	positionAtPlace = regexp.MustCompile(` as (.+?)(?: at [^(]*)?$`)
	titleSeparators = regexp.MustCompile(`\s[-–—|@/]\s|[:()\[\]]`)
	possessive      = regexp.MustCompile(`['’]s\b`)
	numberedDriver  = regexp.MustCompile(`(?i)^\s*(?:driver|chauffeur|car|limo) \d+\s*$`)
	nameParticles   = wordSet("bin binti bte de del da di van von der den la le al el s/o d/o")
	// eventNouns are in the titles of events that are nobody's shift.
	eventNouns = wordSet(`staff no show party drill inspection service servicing wash maintenance repair briefing
		review audit dinner birthday interview christmas reminder payday`)
)

// readTitle finds an event's driver and fleet, and judges the rest of its title as a note.
func (s *rosterSheet) readTitle(row table.Row, entry *rowEntry) {
	title, attendee := s.calendarCell(row, "summary"), s.calendarCell(row, "attendee")
	if isVacancy(title) && attendee == "" {
		return
	}
	title = positionAtPlace.ReplaceAllString(title, " - $1")
	name, note := s.splitTitle(rangeInText.ReplaceAllString(title, " "))
	entry.Driver = name
	if attendee != "" {
		entry.Driver = attendee
		s.readLeaveInName(entry)
		note = withoutName(name+" "+note, attendee)
	}

	for _, word := range wordsOf(note + " " + s.calendarCell(row, "categories")) {
		word = strings.ToLower(word)
		if kind, known := s.roster.fleets[word]; known && !workingStatuses[word] {
			entry.Fleet = kind
		}
	}

	v, isConfigured := s.lexicon.configured(title)
	if !isConfigured {
		v = max(s.lexicon.noteVerdict(note), s.lexicon.findAbsence(strings.Replace(title, entry.Driver, "", 1)))
	}
	isWholeDays := !strings.Contains(s.calendarCell(row, "start"), ":")
	if isWholeDays || strings.Contains(title, "?") {
		v = max(v, unknown)
	}
	entry.escalate(v, title)
}

// withoutName returns the words of text that are not in name.
func withoutName(text, name string) string {
	nameWords := wordsOf(strings.ToLower(name))
	isInName := func(word string) bool { return slices.Contains(nameWords, strings.ToLower(word)) }
	return strings.Join(slices.DeleteFunc(wordsOf(text), isInName), " ")
}

// splitTitle parts a title such as "Night shift: Ann Tan (airport)" into the name and the rest.
func (s *rosterSheet) splitTitle(title string) (name, note string) {
	var notes []string
	for _, phrase := range titleSeparators.Split(title, -1) {
		if _, isConfigured := s.lexicon.configured(phrase); isConfigured || name != "" {
			notes = append(notes, phrase)
			continue
		}
		if numberedDriver.MatchString(phrase) { // as in "Driver 7"
			name = strings.TrimSpace(phrase)
			notes = nil
			continue
		}
		var nameWords []string
		for _, word := range strings.Fields(possessive.ReplaceAllString(phrase, "")) {
			if s.continuesName(word, nameWords) {
				nameWords = append(nameWords, word)
			} else {
				notes = append(notes, word)
			}
		}
		name = strings.Join(nameWords, " ")
	}
	return name, strings.Join(strings.Fields(strings.Join(notes, " ")), " ")
}

// continuesName reports whether a word of a title belongs to the name whose words so far are given.
func (s *rosterSheet) continuesName(word string, soFar []string) bool {
	hasBegun := len(soFar) > 0
	plain := plainWords(word)
	switch {
	case hasBegun && nameParticles[word], word == "Al":
		return true
	case plain == "", workingStatuses[plain], workingNotes[plain], eventNouns[plain]:
		return false
	case s.lexicon.findAbsence(word) != working:
		return false
	case hasBegun && len(s.lexicon.codes[plain]) > 0:
		return false
	case hasBegun && startsInLowerCase(word):
		return startsInLowerCase(soFar[0])
	}
	return true
}

func startsInLowerCase(word string) bool {
	initial, _ := utf8.DecodeRuneInString(word)
	return unicode.IsLower(initial)
}
