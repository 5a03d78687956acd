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
	// ownDay marks a driver's entry for a day. It says nothing against the night shift that runs into that day.
	ownDay bool
	listed bool // it is among the shifts, and not in a table of leave
	sheet  *rosterSheet
	place  place
}

func (s *rosterSheet) noteAbsence(row table.Row, w entry, during span, ownDay bool) {
	if w.Driver != "" {
		s.roster.absences = append(s.roster.absences, Absence{
			Driver: w.Driver, From: during.from, To: during.to, Reason: w.words,
			verdict: w.verdict, ownDay: ownDay, listed: s.away == "" && !s.Calendar, sheet: s, place: s.placeOf(row),
		})
	}
}

func (d duty) isCancelledBy(a Absence) bool {
	isWholeDays := fleet.TimeOfDay(a.From) == 0 && fleet.TimeOfDay(a.To) == 0
	switch {
	case a.verdict == onBreak || a.verdict == cancelled:
		return false
	case a.verdict == resting && a.sheet == d.sheet && d.sheet.isGrid && !d.sheet.hasRevision:
		return false // the driver has a row in two teams, or for each half of the day
	case a.ownDay, a.verdict == resting && isWholeDays:
		return !d.Start.Before(a.From) && d.Start.Before(a.To)
	}
	return d.Overlaps(a.From, a.To)
}

// absencesByDriver sorts the absences by personKey. Leave for a name that the roster lacks goes to each
// driver whom it may mean, and gets a warning if there is none.
func (r *Roster) absencesByDriver() map[string][]Absence {
	known := r.knownDrivers()
	var dates span
	for i, d := range r.duties {
		if i == 0 {
			dates.from = d.Start
		}
		dates = span{earliest(dates.from, d.Start), latest(dates.to, d.End)}
	}
	byDriver, meant := map[string][]Absence{}, map[string][]string{}
	for _, a := range r.absences {
		key := personKey(a.Driver)
		if _, seen := meant[key]; !seen {
			meant[key] = driversMeant(key, known)
		}
		for _, driver := range meant[key] {
			byDriver[driver] = append(byDriver[driver], a)
		}
		matters := a.verdict == onLeave && a.From.Before(dates.to) && a.To.After(dates.from)
		if len(meant[key]) == 0 && matters &&
			(a.sheet.Calendar && fleet.TimeOfDay(a.From) == 0 || !slices.Contains(r.sheets, a.sheet)) {
			r.strangers.add(a.place, words.Quote(a.Driver))
		}
	}
	return byDriver
}

// knownDrivers returns the names among the shifts, by personKey.
func (r *Roster) knownDrivers() map[string]string {
	names, known := map[string]bool{}, map[string]string{}
	for _, d := range r.duties {
		names[d.Driver] = true
	}
	for _, a := range r.absences {
		if a.listed {
			names[a.Driver] = true
		}
	}
	for name := range names {
		known[personKey(name)] = name
	}
	delete(known, "")
	return known
}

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

// readLeave takes the leave from a part that has no shifts to read. In a sheet of leave, every row is leave.
func (r *Roster) readLeave(p part, isLeave bool) error {
	s := r.newSheet(p.table)
	rows, err := p.table.All()
	if err != nil && p.Chosen {
		return err
	}
	if isLeave {
		s.away = p.Name
	}
	before := len(r.absences)
	// A driver's first and last day may look like a heading of two days.
	isGrid := headsGrid(p.table.Header) && !hasNameIn(p.table.Header, r.knownDrivers())
	if isLeave && isGrid {
		s.isGrid = true
		err = s.readGrid()
	} else {
		err = s.readLeaveRows(rows)
	}
	switch {
	case err != nil:
		return err
	case len(r.absences) > before:
		s.note("%s was read as leave", p)
	case isLeave:
		r.tally.leaveOut(p, "it gives no dates of leave")
	case !p.Chosen:
		r.tally.leaveOut(p, "roster.sheet names another")
	default:
		r.tally.leaveOutUnfit(p, "roster")
	}
	return nil
}

func hasNameIn(cells []string, known map[string]string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		return len(driversMeant(personKey(cell), known)) > 0 && !driverNames.MatchString(headingWords(cell))
	})
}
