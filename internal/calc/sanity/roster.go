package sanity

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// A roster is judged from RosterBehind before its time to RosterAhead after.
const (
	RosterBehind = 14 * oneDay
	RosterAhead  = 62 * oneDay
)

const (
	// adviceLife is how long after advice an edit of the roster may be following it.
	adviceLife = 4 * time.Hour
	// plannersLead is how soon a few added cars must come for stand-downs not to rely on them. Later
	// ones are the planners' work.
	plannersLead = 36 * time.Hour
)

const rosterCure = "Check the roster. If it is right, accept it on the dashboard or with `limobot settle roster`."

// Roster is an export of shifts, with all that it is judged by.
type Roster struct {
	Export supply.Export
	// Trusted has the stored roster, for all of the export's days.
	Trusted     supply.Sources
	InHouseCars int
	// TrustPast believes any change to hours that are over.
	TrustPast bool
	Memory    RosterMemory
}

// RosterVerdict is what to make of a roster.
type RosterVerdict struct {
	// Shifts are to be stored in place of the trusted ones.
	Shifts   []fleet.Shift
	Warnings []string
	// Memory has the doubts.
	Memory RosterMemory
}

// Judge decides how much of the roster to believe.
func (r Roster) Judge() RosterVerdict {
	v := RosterVerdict{Shifts: r.Export.ApplyTo(r.Trusted.Roster), Memory: r.Memory.withoutLapsed(r.Export.At)}
	v.Memory.Jump, v.Memory.Rises = nil, nil
	if supply.SameRows(v.Shifts, r.Trusted.Roster) {
		return v
	}

	change := r.changeTo(v.Shifts, v.Memory)
	if jump := change.findJump(); jump != nil {
		v.Shifts = jump.believed
		v.Memory.Rises = jump.rises
		r.reportJump(*jump, &v)
		change = r.changeTo(v.Shifts, v.Memory)
	}
	v.Memory.Peaks = change.findPeaks()
	change.noteDrift(v.Memory.Hours)
	return v
}

// reportJump makes a doubt of a jump, or only a warning if its hours are over.
func (r Roster) reportJump(j jump, v *RosterVerdict) {
	at := r.Export.At
	d := Doubt{Source: OfRoster, What: j.what, Cure: rosterCure, Since: at}
	for _, start := range slices.Sorted(maps.Keys(j.rises)) {
		if hour := time.Unix(start, 0).In(at.Location()); hour.Add(time.Hour).After(at) {
			d.From, d.Until = earliest(d.From, hour), hour.Add(time.Hour)
		}
	}
	if d.From.IsZero() {
		const outcome = " The history keeps the earlier figures. If the new ones are right, run `limobot settle roster`"
		v.Warnings = append(v.Warnings, j.what+outcome)
		return
	}
	if before := r.Memory.Jump; before != nil {
		d.Since, d.Earliest = before.Since, before.Earliest
	}
	d.Earliest = earliest(d.Earliest, d.From)
	v.Memory.Jump = &d
}
