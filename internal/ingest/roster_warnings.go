package ingest

import (
	"slices"

	"github.com/limobot/limobot/internal/format/words"
)

// rosterDoubts counts what was left out of supply, or was counted in spite of a doubt.
type rosterDoubts struct {
	notWorked        occurrences // rows that say so
	cancelledByLeave occurrences // shifts that leave in another row cancels
	disputed         occurrences // shifts that another version gives otherwise
	hidden, struck   occurrences
	overlong         occurrences // shifts of over a day
	notSplit         occurrences // shifts whose break was not taken off
	unmatchedLeave   occurrences // leave for a name that has no shift
	openEndedLeave   occurrences

	postTags                                                     unknownWords
	unknownStatuses, unknownCodes, unknownFleets, unknownClasses unknownWords
	firstUnknownStatus                                           place
}

// finish adds the warnings to the tally, and refuses a roster with bad dates or too many bad rows.
func (r *Roster) finish() error {
	for _, s := range r.sheets {
		s.warnOfCounts("count")
		s.warnOfReading()
		if err := s.checkConversion(); err != nil {
			return err
		}
	}
	s := r.sheets[0] // any would do, since they share the tally
	r.addWarnings(s)
	return s.checkRejected()
}

func (r *Roster) addWarnings(s *rosterSheet) {
	const listStatuses = "list each under roster.statuses, as working or off"
	d := &r.doubts
	if u := d.unknownStatuses; u.count > 0 {
		s.warn("%s left out of supply for an unknown status or note (first on %s): %s; %s",
			words.Count(u.count, "shift"), d.firstUnknownStatus, words.QuoteAll(u.words, 10), listStatuses)
	}
	r.warnOfClasses(s)
	s.warnOf(d.notWorked, "row", "left out of supply as not worked")
	s.noteOf(d.cancelledByLeave, "shift", "left out of supply for leave that is given elsewhere")
	s.warnOf(d.unmatchedLeave, "row", "of leave for a name that has no shift",
		"spell it as the roster does, if it is a driver's")
	s.warnOf(d.openEndedLeave, "row", "of leave with no last day, taken as lasting a year", "fill that day in")
	if tags := d.postTags.words; len(tags) > 0 {
		s.warn("%s beside shifts may be posts, so those shifts count; %s", words.QuoteAll(tags, 10), listStatuses)
	}
	s.warnOf(d.disputed, "shift", "given otherwise in another version of that day, so only the hours in both count",
		"correct one, or name the sheet to read with roster.sheet")
	if r.config.Roster.HiddenRows == "" {
		s.warnOf(d.hidden, "hidden row", "left out of supply", "show them, or set roster.hidden_rows to skip or count")
	} else {
		s.noteOf(d.hidden, "hidden row", "left out of supply")
	}
	s.warnOf(d.struck, "struck-out shift", "left out of supply")
	s.warnOf(d.overlong, "shift", "of over a day, so check the dates")
	s.warnOf(d.notSplit, "shift",
		"counted in full, since a hired shift or one that the config also gives cannot be split for a break",
		"lower its count if the break matters, or set roster.columns.break to []")
}

func (r *Roster) warnOfClasses(s *rosterSheet) {
	if u := r.doubts.unknownClasses; u.count > 0 {
		s.warn("%s with an unknown class counted as %s: %s; list each under fleet.classes, as a class or an alias",
			words.Count(u.count, "row"), r.classes.OfCar(u.words[0]), words.QuoteAll(u.words, 10))
	}
	settlesClass := func(other *rosterSheet) bool { return !other.isOpen("class") }
	if len(r.classes) > 1 && !slices.ContainsFunc(r.sheets, settlesClass) {
		r.tally.LacksClass = true
		s.warn("no column gives the class, so every car counts as %s; "+
			"set roster.columns.class to it, or to [] if that is right", r.classes.Default())
	}
}
