package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/format/words"
)

// duty is a shift as a row gives it, before leave and breaks are taken off.
type duty struct {
	fleet.Shift
	breaks  shiftBreaks
	sheet   *rosterSheet
	version int
	place   place
}

// addDuties takes the parts of one day's work. A break whose time is not stated falls in the longest.
func (s *rosterSheet) addDuties(row table.Row, shifts []fleet.Shift, breaks shiftBreaks) {
	longest := 0
	for i, shift := range shifts {
		if lengthOf(shift) > lengthOf(shifts[longest]) {
			longest = i
		}
	}
	for i, shift := range shifts {
		d := duty{Shift: shift, breaks: breaks, sheet: s, version: s.version, place: s.placeOf(row)}
		if i != longest {
			d.breaks.length = 0
		}
		if d.Count == 0 {
			d.Driver = "" // the name was a team's or a vendor's
		}
		s.roster.duties = append(s.roster.duties, d)
	}
}

// addNotWorked takes shifts that are not worked, since they may overrule the order or the config. One whose
// fleet is not known may be of any.
func (s *rosterSheet) addNotWorked(row table.Row, shifts []fleet.Shift) {
	for _, shift := range shifts {
		kinds := []fleet.Kind{shift.Fleet}
		if shift.Fleet == "" {
			kinds = []fleet.Kind{fleet.InHouse, fleet.Base, fleet.Disposal}
		}
		for _, kind := range kinds {
			shift.Fleet = kind
			for _, empty := range s.roster.zeroCountShifts(shift) {
				s.roster.duties = append(s.roster.duties, duty{Shift: empty, sheet: s, place: s.placeOf(row)})
			}
		}
	}
}

// zeroCountShifts returns the shift, if any, that stands for one that is not worked. Counted cars that will not come
// are a shift with a count of 0, which overrules the order and the config. One driver's absence needs no such shift,
// unless the driver may belong to a rotation in the config.
func (r *Roster) zeroCountShifts(shift fleet.Shift) []fleet.Shift {
	isOneDriver := shift.Count == 1 && (shift.Fleet != fleet.Disposal || shift.Driver != "")
	shift.Count = 0
	switch {
	case !isOneDriver:
		shift.Driver = ""
	case shift.Fleet == fleet.InHouse && len(r.config.Fleet.Rotations) > 0:
		shift.Driver = cmp.Or(shift.Driver, "a driver")
	default:
		return nil
	}
	return []fleet.Shift{shift}
}

// shiftsOnDay returns a copy of shift for each of a cell's ranges of times, on a day.
func shiftsOnDay(shift fleet.Shift, day time.Time, cell dutyCell) (shifts []fleet.Shift, err error) {
	for _, times := range cell.times {
		shift.Start, shift.End = fleet.AtClock(day, times.From), fleet.AtClock(day, times.To)
		if !cell.fromCode {
			if err := checkTwelveHourClock(shift); err != nil {
				return nil, err
			}
		}
		if shift.End.After(shift.Start) { // it is not all in the hour that daylight saving skips
			shifts = append(shifts, shift)
		}
	}
	return shifts, nil
}

const longestUsualShift = 16 * time.Hour

// checkTwelveHourClock refuses 9:00 to 5:00, which is far more likely eight hours than twenty.
func checkTwelveHourClock(shift fleet.Shift) error {
	mayBeTwelveHour := shift.Start.Hour() <= 12 && shift.End.Hour() >= 1 && shift.End.Hour() <= 11
	if shift.Fleet == fleet.Base || lengthOf(shift) <= longestUsualShift || !mayBeTwelveHour {
		return nil
	}
	return fmt.Errorf("would make a shift of %s (write times on the 24-hour clock, or give the end its date)",
		words.Span(lengthOf(shift)))
}

// givesShift reports whether a cell gives a shift.
func (s *rosterSheet) givesShift(cell string) bool {
	duty, err := s.lexicon.readDuty(cell)
	return cell != "" && err == nil && len(duty.times) > 0
}

func (s *rosterSheet) columnHasShifts(rows []table.Row, column int) bool {
	return slices.ContainsFunc(rows, func(row table.Row) bool { return s.givesShift(row.Cell(column)) })
}

// countDuties counts the cells, after the first, that can be read as a driver's day.
func (s *rosterSheet) countDuties(cells []string) (n int) {
	for _, cell := range cells[min(1, len(cells)):] {
		if _, err := s.lexicon.readDuty(cell); err == nil {
			n++
		}
	}
	return n
}

// dutyError says what is wrong with a driver's cell for a day. It also lists an unknown code, for ProposeRoster.
func (s *rosterSheet) dutyError(text string, day time.Time, err error) error {
	if errors.Is(err, errUnknownDuty) {
		s.roster.doubts.unknownCodes.add(text)
	}
	return fmt.Errorf("%s on %s %w", words.Quote(text), day.Format("2 Jan"), err)
}

// notePostTags lists the codes that were taken for posts.
func (s *rosterSheet) notePostTags(cell dutyCell) {
	for _, tag := range cell.postTags {
		s.roster.doubts.postTags.add(tag)
	}
}
