package ingest

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

// Absence is a time for which a roster says, or may say, that a driver does not work.
type Absence struct {
	Driver   string
	From, To time.Time
	Reason   string // in the roster's words

	verdict verdict
	// isDayEntry marks a driver's entry for a day. It says nothing against the night shift that runs into that day.
	isDayEntry    bool
	isAmongShifts bool // and not in a table of leave, so its name is surely a driver's
	sheet         *rosterSheet
	place         place
}

// addAbsence records that an entry's driver is away, if it names one.
func (s *rosterSheet) addAbsence(row table.Row, entry rowEntry, during span, isDayEntry bool) {
	if entry.Driver == "" {
		return
	}
	s.roster.absences = append(s.roster.absences, Absence{
		Driver:        entry.Driver,
		From:          during.from,
		To:            during.to,
		Reason:        entry.reason,
		verdict:       entry.verdict,
		isDayEntry:    isDayEntry,
		isAmongShifts: s.leaveHeading == "" && !s.Calendar,
		sheet:         s,
		place:         s.placeOf(row),
	})
}

// addLeave records leave that is given apart from the driver's shifts.
func (s *rosterSheet) addLeave(row table.Row, driver, reason string, during span) {
	entry := rowEntry{Shift: fleet.Shift{Driver: driver}, verdict: onLeave, reason: reason}
	s.addAbsence(row, entry, during, false)
}

// isCancelledBy reports whether an absence of the duty's driver cancels it.
func (d duty) isCancelledBy(a Absence) bool {
	isWholeDays := fleet.TimeOfDay(a.From) == 0 && fleet.TimeOfDay(a.To) == 0
	switch {
	case a.verdict == onBreak || a.verdict == cancelled:
		return false
	case a.verdict == resting && a.sheet == d.sheet && d.sheet.isGrid && !d.sheet.hasRevision:
		return false // the driver has a row in two teams, or for each half of the day
	case a.isDayEntry, a.verdict == resting && isWholeDays:
		return !d.Start.Before(a.From) && d.Start.Before(a.To) // only a shift that starts on those days
	}
	return d.Overlaps(a.From, a.To)
}

// absencesByDriver groups the absences by personKey. Leave for a name that the roster lacks goes to each
// driver whom it may mean, and gets a warning if there is none.
func (r *Roster) absencesByDriver() map[string][]Absence {
	known := r.knownDrivers()
	dates := r.dutySpan()
	byDriver := map[string][]Absence{}
	meant := map[string][]string{} // a cache of driversMeant
	for _, a := range r.absences {
		drivers := memoize(meant, personKey(a.Driver), func(key string) []string { return driversMeant(key, known) })
		for _, driver := range drivers {
			byDriver[driver] = append(byDriver[driver], a)
		}

		couldCancelShift := a.verdict == onLeave && a.From.Before(dates.to) && a.To.After(dates.from)
		isWholeDayEvent := a.sheet.Calendar && fleet.TimeOfDay(a.From) == 0
		isOnLeaveSheet := !slices.Contains(r.sheets, a.sheet)
		if len(drivers) == 0 && couldCancelShift && (isWholeDayEvent || isOnLeaveSheet) {
			r.doubts.unmatchedLeave.add(a.place, words.Quote(a.Driver))
		}
	}
	return byDriver
}

// dutySpan returns the time from the first duty's start to the last one's end.
func (r *Roster) dutySpan() (all span) {
	for i, d := range r.duties {
		if i == 0 {
			all.from = d.Start
		}
		all = all.union(span{d.Start, d.End})
	}
	return all
}

// knownDrivers returns the names among the shifts, by personKey.
func (r *Roster) knownDrivers() map[string]string {
	names := map[string]bool{}
	for _, d := range r.duties {
		names[d.Driver] = true
	}
	for _, a := range r.absences {
		if a.isAmongShifts {
			names[a.Driver] = true
		}
	}

	known := map[string]string{}
	for name := range names {
		known[personKey(name)] = name
	}
	delete(known, "")
	return known
}

// driversMeant returns the personKey of the known driver who has this one, or else of each whom it may mean.
func driversMeant(key string, known map[string]string) (keys []string) {
	if known[key] != "" {
		return []string{key}
	}
	for driver := range known {
		if mayBeSamePerson(key, driver) {
			keys = append(keys, driver)
		}
	}
	return keys
}

// readLeave takes the leave from a part that has no shifts to read. If isAllLeave is false, only the rows that say so
// are leave.
func (r *Roster) readLeave(p part, isAllLeave bool) error {
	s := r.newSheet(p.table)
	rows, err := p.table.All()
	if err != nil && p.Chosen { // a fault in a sheet that the config passes over must not refuse the roster
		return err
	}
	if isAllLeave {
		s.leaveHeading = p.Name
	}

	absencesBefore := len(r.absences)
	// A driver's first and last day may look like a heading of two days.
	s.isGrid = isAllLeave && headsGrid(p.table.Header) && !hasNameIn(p.table.Header, r.knownDrivers())
	if s.isGrid {
		err = s.readGrid()
	} else {
		err = s.readLeaveRows(rows)
	}
	if err != nil {
		return err
	}

	switch {
	case len(r.absences) > absencesBefore:
		s.note("%s was read as leave", p)
	case isAllLeave:
		r.tally.leaveOut(p, "it gives no dates of leave")
	case !p.Chosen:
		r.tally.leaveOut(p, "roster.sheet names another")
	default:
		r.tally.leaveOutUnfit(p, "roster")
	}
	return nil
}

// hasNameIn reports whether any of cells may be the name of a known driver.
func hasNameIn(cells []string, known map[string]string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		return len(driversMeant(personKey(cell), known)) > 0 && !driverNames.MatchString(headingWords(cell))
	})
}
