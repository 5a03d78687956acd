package sanity

import (
	"maps"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// RosterMemory is carried from one roster to the next. It can be stored as JSON.
type RosterMemory struct {
	LastRun
	// Settled counts the times that a person has settled it.
	Settled int `json:"settled,omitempty"`
	// Hours is by the Unix time at which each starts.
	Hours map[int64]hourMemory `json:"hours,omitempty"`
	// Jump is about rows that were not stored, and Rises holds the cars that they would add to each hour.
	Jump  *Doubt        `json:"jump,omitempty"`
	Rises map[int64]int `json:"rises,omitempty"`
	// Peaks are about rows for new days, which were stored for want of any others.
	Peaks []peakDoubt `json:"peaks,omitempty"`
}

// hourMemory is what may explain the next change in one hour's supply, and what has not been explained.
type hourMemory struct {
	// Drift is the cars that edits have added without explanation, or if negative, those of rows that have gone.
	Drift int `json:"drift,omitempty"`
	// LeftOut is the fleets that lost all their cars with those rows, for as long as Drift is negative.
	LeftOut fleetSet `json:"left_out,omitempty"`
	// Cut is the cars that somebody has typed away. If they come back, that is the slip corrected or an
	// old copy of the roster, so they are held but raise no doubt.
	Cut int `json:"cut,omitempty"`
	// CalledIn and StoodDown are the cars of recent advice that the roster does not show yet.
	CalledIn  int   `json:"called_in,omitempty"`
	StoodDown int   `json:"stood_down,omitempty"`
	AdvisedAt int64 `json:"advised_at,omitempty"`
	// Accepted is the rise that a person has accepted.
	Accepted int `json:"accepted,omitempty"`
}

// fleetSet has a bit for each of fleet.Kinds, in that order.
type fleetSet uint8

func fleetSetOf(kind fleet.Kind) fleetSet { return 1 << slices.Index(fleet.Kinds, kind) }

func (s fleetSet) has(kind fleet.Kind) bool { return s&fleetSetOf(kind) != 0 }

// unexplained is the part of a rise that nothing accounts for. Cars that went without a reason may
// come back without one.
func (m hourMemory) unexplained(rise int) int {
	return max(0, rise-m.CalledIn-m.Accepted-m.Cut+min(0, m.Drift))
}

// after returns the memory once the roster has changed the hour's supply by some cars. Retyped means that a row was
// given another number, and did not just go.
func (m hourMemory) after(change int, isRetyped bool) hourMemory {
	if change < 0 {
		return m.afterFall(-change, isRetyped)
	}
	return m.afterRise(change)
}

func (m hourMemory) afterFall(lost int, isRetyped bool) hourMemory {
	switch {
	case lost <= m.StoodDown:
		m.StoodDown -= lost
	case isRetyped:
		undone := min(lost, max(0, m.Drift))
		m.Drift -= undone
		m.Cut += lost - undone
	default:
		m.Drift -= lost
	}
	return m
}

func (m hourMemory) afterRise(change int) hourMemory {
	accepted := min(change, m.Accepted)
	followed := 0
	if change-accepted <= m.CalledIn { // more than was advised may be any slip
		followed = change - accepted
	}
	m.Accepted -= accepted
	m.CalledIn -= followed
	m.Cut = max(0, m.Cut-change)
	m.Drift += change - accepted - followed
	return m
}

// Doubts returns the doubts whose hours have not passed.
func (m RosterMemory) Doubts(at time.Time) []Doubt {
	var doubts []Doubt
	if m.Jump != nil {
		doubts = append(doubts, *m.Jump)
	}
	for _, d := range m.Peaks {
		doubts = append(doubts, d.Doubt)
	}
	return withoutPassed(doubts, at)
}

// Settle accepts what is in doubt or held, so that the next roster is believed if it says the same.
func (m *RosterMemory) Settle() {
	hours := map[int64]hourMemory{}
	for start, h := range m.Hours {
		h.Drift = min(0, h.Drift)
		hours[start] = h
	}
	for start, rise := range m.Rises {
		h := hours[start]
		h.Accepted += rise
		hours[start] = h
	}
	m.Hours = hours
	m.Jump, m.Rises, m.Peaks = nil, nil, nil
	m.Settled++
}

// Forget drops what is in doubt or held for hours within [from, to), whose roster a person has replaced.
func (m *RosterMemory) Forget(from, to time.Time) {
	within := func(start, end time.Time) bool { return !start.Before(from) && !end.After(to) }
	replaced := func(start int64) bool { return within(time.Unix(start, 0), time.Unix(start+secondsPerHour, 0)) }
	maps.DeleteFunc(m.Hours, func(start int64, _ hourMemory) bool { return replaced(start) })
	maps.DeleteFunc(m.Rises, func(start int64, _ int) bool { return replaced(start) })
	m.Peaks = slices.DeleteFunc(m.Peaks, func(d peakDoubt) bool { return within(d.From, d.Until) })
	if m.Jump != nil && within(m.Jump.From, m.Jump.Until) {
		m.Jump = nil
	}
}

// Expect notes a report's advice, so that the edits that follow it are believed.
func (m *RosterMemory) Expect(advice []fleet.Advice, at time.Time) {
	advised := map[int64]hourMemory{}
	for _, a := range advice {
		for hour := fleet.HourOf(a.From); hour.Before(a.Until); hour = hour.Add(time.Hour) {
			h := advised[hour.Unix()]
			if a.Action == fleet.Activate {
				h.CalledIn += a.Vehicles
			} else {
				h.StoodDown += a.Vehicles
			}
			advised[hour.Unix()] = h
		}
	}
	if m.Hours == nil {
		m.Hours = map[int64]hourMemory{}
	}
	for start, now := range advised {
		h := m.Hours[start]
		h.CalledIn = max(h.CalledIn, now.CalledIn)
		h.StoodDown = max(h.StoodDown, now.StoodDown)
		h.AdvisedAt = at.Unix()
		m.Hours[start] = h
	}
}

// Hold returns the cars that were added to the roster with no advice and no record, less one. InRoster holds the
// numbers of the changes that the roster shows.
func (m RosterMemory) Hold(changes []supply.Change, inRoster []int64) Hold {
	cars := map[int64]int{}
	for start, h := range m.Hours {
		cars[start] = h.Drift - 1
		for _, c := range changes {
			isShownCallIn := c.Action == fleet.Activate && slices.Contains(inRoster, c.ID)
			if isShownCallIn && c.Touches(fleet.Hour{Start: time.Unix(start, 0)}) {
				cars[start] -= c.Vehicles
			}
		}
	}
	return Hold{Why: "the roster has gained cars that no advice or record accounts for", Cars: cars}
}

// withoutLapsed returns a copy without the hours and the advice that no longer matter at a time.
func (m RosterMemory) withoutLapsed(at time.Time) RosterMemory {
	hours := map[int64]hourMemory{}
	for start, h := range m.Hours {
		if at.Sub(time.Unix(h.AdvisedAt, 0)) > adviceLife {
			h.CalledIn, h.StoodDown, h.AdvisedAt = 0, 0, 0
		}
		if h != (hourMemory{}) && at.Sub(time.Unix(start, 0)) < RosterBehind {
			hours[start] = h
		}
	}
	m.Hours = hours
	m.Peaks = slices.DeleteFunc(slices.Clone(m.Peaks), func(d peakDoubt) bool { return !d.Until.After(at) })
	return m
}
