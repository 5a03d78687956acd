package ingest

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/limobot/limobot/internal/format/table"
)

// In a calendar, an event's driver is its attendee, or else the name in its title.

func (s *rosterSheet) bindCalendar(rows []table.Row) {
	s.hasNames = true
	for _, name := range []string{"categories", "location", "description"} {
		// Words of leave that are in every event, as in a footer on how to ask for time off, say nothing.
		isAtWork := func(row table.Row) bool { return s.words.aside(s.calendarCell(row, name)) == working }
		if len(rows) < 3 || slices.ContainsFunc(rows, isAtWork) {
			s.asides = append(s.asides, table.Columns(s.Header, name)...)
		}
	}
}

func (s *rosterSheet) calendarCell(row table.Row, name string) string {
	return row.Cell(table.Columns(s.Header, name)[0])
}

// readTitle finds an event's driver, and judges the rest of its title as a note.
func (s *rosterSheet) readTitle(row table.Row, w *entry) {
	title := s.calendarCell(row, "summary")
	if isVacancy(title) && s.calendarCell(row, "attendee") == "" {
		return
	}
	title = positionAtPlace.ReplaceAllString(title, " - $1")
	name, note := s.splitTitle(rangeInText.ReplaceAllString(title, " "))
	w.Driver = name
	if attendee := s.calendarCell(row, "attendee"); attendee != "" {
		w.Driver = attendee
		s.readNameNote(w)
		isTheirs := func(word string) bool {
			return slices.Contains(wordsOf(strings.ToLower(attendee)), strings.ToLower(word))
		}
		note = strings.Join(slices.DeleteFunc(wordsOf(name+" "+note), isTheirs), " ")
	}
	for _, word := range wordsOf(note + " " + s.calendarCell(row, "categories")) {
		if kind, known := s.roster.fleets[strings.ToLower(word)]; known && !workingStatuses[strings.ToLower(word)] {
			w.Fleet = kind
		}
	}
	v, declared := s.words.declared(title)
	if !declared {
		v = max(s.words.note(note), s.words.away(strings.Replace(title, w.Driver, "", 1)))
	}
	if !strings.Contains(s.calendarCell(row, "start"), ":") { // an event of whole days is no shift
		v = max(v, unknown)
	}
	if strings.Contains(title, "?") {
		v = max(v, unknown)
	}
	w.escalate(v, title)
}

var (
	// positionAtPlace ends a title such as "Ann Tan as Driver at Harbour Hotel".
	positionAtPlace = regexp.MustCompile(` as (.+?)(?: at [^(]*)?$`)
	possessive      = regexp.MustCompile(`['’]s\b`)
	// eventNouns are in the titles of events that are nobody's shift.
	eventNouns = wordSet(
		`staff no show party drill inspection service servicing wash maintenance repair briefing review audit
		dinner birthday interview christmas reminder payday`,
	)
)

var titleBreaks = regexp.MustCompile(`\s[-–—|@/]\s|[:()\[\]]`)

// splitTitle parts a title such as "Night shift: Ann Tan (airport)" into the name and the rest.
func (s *rosterSheet) splitTitle(title string) (name, note string) {
	var notes []string
	for _, part := range titleBreaks.Split(title, -1) {
		if _, declared := s.words.declared(part); declared || name != "" {
			notes = append(notes, part)
			continue
		}
		var named []string
		for _, word := range strings.Fields(possessive.ReplaceAllString(part, "")) {
			if s.isOfName(word, named) {
				named = append(named, word)
			} else {
				notes = append(notes, word)
			}
		}
		if name = strings.Join(named, " "); numberedDriver.MatchString(part) {
			name, notes = strings.TrimSpace(part), nil // as in "Driver 7"
		}
	}
	return name, strings.Join(strings.Fields(strings.Join(notes, " ")), " ")
}

var numberedDriver = regexp.MustCompile(`(?i)^\s*(?:driver|chauffeur|car|limo) \d+\s*$`)

var nameParticles = wordSet("bin binti bte de del da di van von der den la le al el s/o d/o")

// isOfName reports whether a word of a title belongs to a name that has begun with the words given.
func (s *rosterSheet) isOfName(word string, before []string) bool {
	lower := plainWords(word)
	initial, _ := utf8.DecodeRuneInString(word)
	switch {
	case len(before) > 0 && nameParticles[word], word == "Al":
		return true
	case lower == "", workingStatuses[lower], workingNotes[lower], s.words.away(word) != working, eventNouns[lower]:
		return false
	case len(before) > 0 && len(s.words.codes[lower]) > 0:
		return false
	case len(before) > 0 && unicode.IsLower(initial):
		first, _ := utf8.DecodeRuneInString(before[0])
		return unicode.IsLower(first)
	}
	return true
}
