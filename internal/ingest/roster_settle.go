package ingest

import (
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
)

// settleShifts makes Shifts of the duties, once every sheet is read. It takes off what another version of the roster
// lacks, then leave, then breaks.
func (r *Roster) settleShifts() error {
	r.dropPastedCopy()
	if err := r.reconcileVersions(); err != nil {
		return err
	}

	byDriver := r.absencesByDriver()
	for _, d := range r.duties {
		var absences []Absence
		if d.Driver != "" && d.Count > 0 {
			absences = byDriver[personKey(d.Driver)]
		}
		if i := slices.IndexFunc(absences, d.isCancelledBy); i >= 0 {
			r.cancel(d, absences[i])
		} else {
			r.Shifts = append(r.Shifts, r.workedParts(d, absences)...)
		}
	}

	r.Away = slices.DeleteFunc(r.absences, func(a Absence) bool { return a.verdict == onBreak })
	r.addDaysOff()
	slices.SortFunc(r.Days, time.Time.Compare)
	r.Days = slices.CompactFunc(r.Days, time.Time.Equal)
	return nil
}

// cancel accounts for a duty that leave cancels.
func (r *Roster) cancel(d duty, leave Absence) {
	example := fmt.Sprintf("%s, by %s on %s", words.Quote(d.Driver), words.Quote(leave.Reason), leave.place)
	r.doubts.cancelledByLeave.add(d.place, example)
	r.Days = append(r.Days, fleet.DayOf(d.Start))
	if d.Count > 1 {
		r.Shifts = append(r.Shifts, r.zeroCountShifts(d.Shift)...)
	}
}

// workedParts returns a duty without its breaks. absences are those of its driver.
func (r *Roster) workedParts(d duty, absences []Absence) []fleet.Shift {
	isOneOwnDriver := d.Fleet == fleet.InHouse && d.Driver != "" && d.Count == 1
	if (isOneOwnDriver || d.Fleet == fleet.Disposal) && lengthOf(d.Shift) > 24*time.Hour {
		r.doubts.overlong.add(d.place, words.Span(lengthOf(d.Shift)))
	}

	var breakRows []span
	for _, a := range absences {
		if a.verdict == onBreak && d.Overlaps(a.From, a.To) {
			breakRows = append(breakRows, span{a.From, a.To})
		}
	}
	if d.Count == 0 || d.breaks.isZero() && len(breakRows) == 0 {
		return []fleet.Shift{d.Shift}
	}
	// Supply matches these shifts to the order or the config by their times. Their halves would pass for extra cars.
	if d.Fleet == fleet.Disposal || d.Count > 1 && r.isInConfig(d.Shift) {
		r.doubts.notSplit.add(d.place, d.Start.Format("2 Jan 15:04"))
		return []fleet.Shift{d.Shift}
	}
	return withoutBreaks(d.Shift, d.breaks, breakRows)
}

// isInConfig reports whether shift covers two thirds of a shift of the same fleet in the config.
func (r *Roster) isInConfig(shift fleet.Shift) bool {
	return slices.ContainsFunc(r.config.Fleet.Shifts(shift.Start, shift.End), func(fixed fleet.Shift) bool {
		return fixed.Fleet == shift.Fleet && 3*fixed.HoursIn(shift.Start, shift.End) >= 2*lengthOf(fixed).Hours()
	})
}

// addDaysOff adds to Days each day, between the first shift and the last, on which a driver is listed as away. The
// roster covers such a day even if nobody works.
func (r *Roster) addDaysOff() {
	if len(r.duties) == 0 {
		return
	}
	byStart := func(a, b duty) int { return a.Start.Compare(b.Start) }
	first, last := slices.MinFunc(r.duties, byStart).Start, slices.MaxFunc(r.duties, byStart).Start
	for _, a := range r.Away {
		if a.isAmongShifts && a.From.After(first) && a.From.Before(last) {
			r.Days = append(r.Days, fleet.DayOf(a.From))
		}
	}
}
