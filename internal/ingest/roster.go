package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/table"
	"github.com/limobot/limobot/internal/when"
	"github.com/limobot/limobot/internal/words"
)

// longestDriverShift bounds a named driver's row, so that a mistyped end date does not put one
// driver on duty for weeks. A row of counted cars may be as long as a contract.
const longestDriverShift = 48 * time.Hour

// Roster is an export of shifts, as one row a shift or as a grid of drivers by dates.
type Roster struct {
	*sheet
	Shifts []fleet.Shift

	settings config.Roster
	fleets   map[string]fleet.Kind
	codes    map[string][]when.Times

	besideRotations bool
	absent, long    remark
}

// ReadRoster reads every shift of an export. Dates with no year are taken to be near now.
// The Roster is returned with the error where its Tally says why it was refused.
func ReadRoster(e table.Export, c *config.Config, now time.Time) (*Roster, error) {
	source := c.Roster.Source
	if strings.HasPrefix(strings.TrimPrefix(e.Data, "\ufeff"), strings.Join(fleet.OwnRosterHeader, ",")) {
		source = config.Source{DateOrder: source.DateOrder, MaxRejected: source.MaxRejected} // not the application's export
	}
	asList := headerScore(source, fleet.ShiftFields)
	s, err := openSheet(e, "roster", source, c.Zone(), func(cells []string) int { return max(asList(cells), gridScore(cells)) })
	if err != nil {
		return nil, err
	}
	s.dates.Near = now
	r := &Roster{sheet: s, settings: c.Roster, fleets: fleetWords(c.Roster.Fleets), codes: map[string][]when.Times{}}
	r.besideRotations = len(c.Fleet.Rotations) > 0
	for code, duty := range c.Roster.Codes {
		r.codes[fleet.Fold(code)] = duty.Times
	}
	if s.CutOff {
		return nil, fmt.Errorf("%s is cut off; check that the export is complete before the bot reads it", s.Name)
	}
	read := r.readList
	if gridScore(s.Header) > 0 {
		read = r.readGrid
	}
	if err := read(); err != nil {
		return nil, err
	}
	r.dropRepeat()
	r.warnOfCounts("count")
	r.warnOf(r.absent, "row", "left out of supply as not worked")
	r.warnOf(r.long, "disposal shift", "of over a day, so check the dates")
	return r, r.finish()
}

// dropRepeat halves a roster that has been pasted twice. Named drivers count once anyway, but counted
// cars would double.
func (r *Roster) dropRepeat() {
	half := len(r.Shifts) / 2
	first, second := r.Shifts[:half], r.Shifts[half:]
	if slices.Equal(first, second) && slices.ContainsFunc(first, func(s fleet.Shift) bool { return s.Count > 1 && half > 1 || s != first[0] }) {
		r.Shifts = first
		r.warn("the second half repeats the first, and was left out")
	}
}

func (r *Roster) readList() error {
	if err := r.bind(fleet.ShiftFields, "start"); err != nil {
		return errors.Join(err, dayNumbersHint(r.Header))
	}
	if !r.has("end") && !r.has("shift") {
		return r.missing("end", "end")
	}
	if err := r.surveyDates("start", "end"); err != nil {
		return err
	}
	return r.Each(func(row table.Row) error {
		shifts, err := r.listed(row)
		r.take(row, shifts, err)
		return nil
	})
}

func (r *Roster) take(row table.Row, shifts []fleet.Shift, err error) {
	if err != nil {
		r.reject(row, err)
		return
	}
	r.keep()
	for _, s := range shifts {
		r.Shifts = append(r.Shifts, s)
		if s.Fleet == fleet.Disposal && s.End.Sub(s.Start) > 24*time.Hour {
			r.long.note(row.Line, words.Span(s.End.Sub(s.Start)))
		}
	}
}

// listed reads a row that is one shift, or one day of one driver.
func (r *Roster) listed(row table.Row) ([]fleet.Shift, error) {
	start, hasClock, err := r.start(row, r.columns["start"])
	if err != nil {
		return nil, err
	}
	s, err := r.who(row)
	if err != nil || s.Fleet == "" {
		return nil, err
	}
	shifts, err := r.timed(row, s, start, hasClock)
	if err != nil && s.Count == 0 {
		return nil, nil // it has no cars, so its times need not make sense
	}
	return shifts, err
}

// timed gives a listed shift its times.
func (r *Roster) timed(row table.Row, s fleet.Shift, start time.Time, hasClock bool) ([]fleet.Shift, error) {
	var err error
	if !r.has("end") || r.isOff(r.cell(row, "shift")) {
		return r.onDay(s, start, r.cell(row, "shift"))
	}
	s.Start = start
	s.End, err = r.end(row, r.columns["end"], start)
	named := s.Driver != "" && s.Count == 1 && s.Fleet != fleet.Base
	if err == nil && s.End.Before(start) && fleet.DayNumber(s.End) == fleet.DayNumber(start) {
		s.End = fleet.AddDays(s.End, 1) // a night shift with the start's date on both times
	}
	if stamp, _ := r.stamp(row, r.columns["end"]); err == nil && !r.datedApart(stamp, start) {
		err = twelveHour(s)
	}
	switch {
	case err != nil:
	case !s.End.After(start):
		err = errors.New("is not after the start")
	case named && !hasClock && fleet.TimeOfDay(s.End) == 0:
		err = errNoClock
	case named && s.End.Sub(start) > longestDriverShift:
		err = fmt.Errorf("is over %s after the start", words.Span(longestDriverShift))
	default:
		return []fleet.Shift{s}, nil
	}
	return nil, fault(row, "end", r.columns["end"], err)
}

// datedApart reports whether an end names a later day than the start's.
func (r *Roster) datedApart(end when.Stamp, start time.Time) bool {
	named, _, err := r.dates.Moments(end)
	return err == nil && fleet.DayNumber(named) > fleet.DayNumber(start)
}

// who reads the parts of a shift that are not times. Counted cars that will not come are a shift
// with none, which overrules the order and the config. One driver's absence is the zero Shift, unless
// it may be from a rotation.
func (r *Roster) who(row table.Row) (fleet.Shift, error) {
	s := fleet.Shift{Driver: label(row, r.columns["driver"]), Fleet: fleet.Kind(r.settings.DefaultFleet), Count: 1}
	if word := label(row, r.columns["fleet"]); word != "" {
		var known bool
		if s.Fleet, known = r.fleets[fleet.Fold(word)]; !known {
			return s, fmt.Errorf("fleet %s is not in_house, base or disposal; list it under roster.fleets", words.Quote(word))
		}
	}
	if vacant[fleet.Fold(s.Driver)] { // a hired car comes with some driver, but a post of our own has none
		if s.Driver = ""; s.Fleet == fleet.InHouse {
			r.absent.note(row.Line, "no driver")
			return fleet.Shift{}, nil
		}
	}
	cars, err := r.count(row, "count", 0, 10_000)
	status := r.cell(row, "status")
	if !r.isOff(status) && (cars > 0 || err != nil) {
		s.Count = cars
		return s, err
	}
	if r.isOff(status) {
		r.absent.note(row.Line, words.Quote(status))
	}
	s.Count = 0
	oneDriver := err != nil || cars == 1 && (s.Fleet != fleet.Disposal || s.Driver != "")
	switch {
	case !oneDriver:
		s.Driver = "" // the name was a team's or a vendor's
	case s.Fleet == fleet.InHouse && r.besideRotations:
		s.Driver = cmp.Or(s.Driver, "a driver")
	default:
		return fleet.Shift{}, nil
	}
	return s, nil
}

var vacant = map[string]bool{"vacant": true, "vacancy": true, "open": true, "openshift": true, "unassigned": true, "unfilled": true, "tba": true, "tbc": true, "tbd": true}

// isOff reports whether word says that a shift will not be worked.
func (r *Roster) isOff(word string) bool {
	folded := fleet.Fold(word)
	duty, known := r.codes[folded]
	if !known {
		var err error
		duty, err = when.Duty(word)
		known = err == nil || vacant[folded] || strings.HasPrefix(folded, "cancel") || folded == "absent" || folded == "stooddown"
	}
	return word != "" && known && len(duty) == 0
}

// twelveHour refuses 9:00 to 5:00, which is far more likely eight hours than twenty.
func twelveHour(s fleet.Shift) error {
	if s.Fleet == fleet.Base || s.End.Sub(s.Start) <= 16*time.Hour || s.Start.Hour() > 12 || s.End.Hour() == 0 || s.End.Hour() > 11 {
		return nil
	}
	return fmt.Errorf("would make a shift of %s (write times on the 24-hour clock, or give the end its date)", words.Span(s.End.Sub(s.Start)))
}

// onDay returns the shifts that a cell of times, or a code, stands for on a day.
func (r *Roster) onDay(s fleet.Shift, day time.Time, cell string) ([]fleet.Shift, error) {
	duty, known := r.codes[fleet.Fold(cell)]
	if !known {
		var err error
		if duty, err = when.Duty(cell); err != nil {
			return nil, fmt.Errorf("%s on %s is neither times such as 08:00-20:00 nor a known code; add it to roster.codes", words.Quote(cell), day.Format("2 Jan"))
		}
	}
	var shifts []fleet.Shift
	for _, times := range duty {
		s.Start, s.End = fleet.AtClock(day, times.From), fleet.AtClock(day, times.To)
		if err := twelveHour(s); err != nil && !known {
			return nil, fmt.Errorf("%s on %s %w", words.Quote(cell), day.Format("2 Jan"), err)
		}
		shifts = append(shifts, s)
	}
	return shifts, nil
}
