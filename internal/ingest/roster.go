package ingest

import (
	"errors"
	"fmt"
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
}

// ReadRoster reads every shift of an export. Dates with no year are taken to be near now.
// The Roster is returned with the error where its Tally says why it was refused.
func ReadRoster(e table.Export, c *config.Config, now time.Time) (*Roster, error) {
	asList := headerScore(c.Roster.Source, fleet.ShiftFields)
	s, err := openSheet(e, "roster", c.Roster.Source, c.Zone(), func(cells []string) int { return max(asList(cells), gridScore(cells)) })
	if err != nil {
		return nil, err
	}
	s.dates.Near = now
	r := &Roster{sheet: s, settings: c.Roster, fleets: fleetWords(c.Roster.Fleets), codes: map[string][]when.Times{}}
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
	return r, r.finish()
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
	r.Shifts = append(r.Shifts, shifts...)
}

// listed reads a row that is one shift, or one day of one driver.
func (r *Roster) listed(row table.Row) ([]fleet.Shift, error) {
	start, hasClock, err := r.start(row, r.columns["start"])
	if err != nil {
		return nil, err
	}
	s, err := r.who(row)
	if err != nil {
		return nil, err
	}
	if !r.has("end") {
		return r.onDay(s, start, join(row, r.columns["shift"]))
	}
	s.Start = start
	s.End, err = r.end(row, r.columns["end"], start)
	named := s.Driver != "" && s.Count == 1 && s.Fleet != fleet.Base
	if err == nil && s.End.Before(start) && fleet.DayNumber(s.End) == fleet.DayNumber(start) {
		s.End = fleet.AddDays(s.End, 1) // a night shift with the start's date on both times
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

// who reads the parts of a shift that are not times.
func (r *Roster) who(row table.Row) (fleet.Shift, error) {
	s := fleet.Shift{Driver: label(row, r.columns["driver"]), Fleet: fleet.Kind(r.settings.DefaultFleet), Count: 1}
	if word := label(row, r.columns["fleet"]); word != "" {
		var known bool
		if s.Fleet, known = r.fleets[fleet.Fold(word)]; !known {
			return s, fmt.Errorf("fleet %s is not in_house, base or disposal; list it under roster.fleets", words.Quote(word))
		}
	}
	if text := join(row, r.columns["count"]); text != "" {
		n, err := table.Whole(text)
		if err == nil && (n < 0 || n > 10_000) {
			err = errors.New("is not from 0 to 10,000")
		}
		if err != nil {
			return s, fault(row, "count", r.columns["count"], err)
		}
		s.Count = int(n)
	}
	return s, nil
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
		shifts = append(shifts, s)
	}
	return shifts, nil
}
