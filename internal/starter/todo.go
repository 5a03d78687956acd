package starter

import (
	"fmt"

	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/ingest"
)

// How many of an export's words a line of the to-do list quotes.
const (
	wordsQuoted         = 12
	statusesQuoted      = 8
	returnColumnsQuoted = 3
)

// ToDo lists what the admin still has to do after the files have been written.
func (s Site) ToDo() []string {
	var list toDoList
	list.addForBookings(s.Bookings, s.BookingsFile != "")
	if s.RosterFile == "" {
		list.addf("Fill in roster, fleet and mail.")
	} else {
		list.addForRoster(s.Roster)
		list.addf("Fill in fleet and mail.")
	}
	list.addf("Run `limobot check`, then `limobot run --dry-run --out report`.")
	return list
}

type toDoList []string

func (l *toDoList) addf(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

// addIfAny adds a task that quotes up to limit of the words, unless there are none.
func (l *toDoList) addIfAny(format string, found []string, limit int) {
	if len(found) > 0 {
		l.addf(format, words.QuoteAll(found, limit))
	}
}

func (l *toDoList) addForBookings(p ingest.BookingsProposal, isFromExport bool) {
	switch {
	case !isFromExport:
		l.addf("Edit recipes/bookings.yaml and bookings.columns for your application.")
		l.addf("Set bookings.date_order if its dates look like 03/04/2026: " +
			"on many days an export cannot show which part is the month.")
	case p.Ambiguous != nil:
		l.addf("%s", words.Sentence(p.Ambiguous.Error()))
	case p.DateOrder != "":
		l.addf("Keep bookings.date_order, which is set to %s from this export: a shorter one may not show the order.",
			p.DateOrder)
	}

	l.addIfAny("Check that none of the columns left out is the pickup, a cancellation or a number of cars: %s.",
		p.Unused, wordsQuoted)
	if p.DurationUnit != "" {
		l.addf("Check bookings.duration_unit, which is %s.", p.DurationUnit)
	}
	l.addIfAny("Check that %s is a second trip. If it is when the job ends, map it as end.",
		p.Columns["return"], returnColumnsQuoted)
	if len(p.Types) > 0 {
		l.addf("Check the lengths of the %s under job_types.", words.Count(len(p.Types), "new type"))
	}
	l.addKnownStatuses(p)
	l.addIfAny("Say under bookings.statuses which of these mean cancelled: %s.", p.Statuses, statusesQuoted)
}

// addKnownStatuses shows how the statuses that need no entry were read, so that nobody has to guess.
func (l *toDoList) addKnownStatuses(p ingest.BookingsProposal) {
	if len(p.CancelledStatuses)+len(p.DemandStatuses)+len(p.Statuses) == 0 {
		return
	}
	cancelled, demand := "none", ""
	if len(p.CancelledStatuses) > 0 {
		cancelled = words.QuoteAll(p.CancelledStatuses, wordsQuoted)
	}
	if len(p.DemandStatuses) > 0 {
		demand = " These count as demand: " + words.QuoteAll(p.DemandStatuses, wordsQuoted) + "."
	}
	l.addf("Check the statuses that are already taken as cancelled: %s.%s", cancelled, demand)
}

func (l *toDoList) addForRoster(p ingest.RosterProposal) {
	if p.ReadErr != nil {
		l.addf("The roster cannot be read yet: %v.", p.ReadErr)
	}
	l.addIfAny("Give under roster.codes the times of each of these, or off: %s.", p.UnknownCodes, wordsQuoted)
	l.addIfAny("Say under roster.statuses which of these mean working: %s.", p.UnknownStatuses, wordsQuoted)
	l.addIfAny("Say under roster.fleets which fleet each of these is: %s.", p.UnknownFleets, wordsQuoted)
}
