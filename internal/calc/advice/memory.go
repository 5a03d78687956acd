package advice

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Memory is what a report said to do at once, so that the next does not undo it unless there is news.
// It can be stored as JSON.
type Memory struct {
	At  time.Time      `json:"at,omitzero"`
	Due []fleet.Advice `json:"due,omitempty"`
	// Hours holds what it knew of each hour, by the Unix time of its start.
	Hours map[int64]knownHour `json:"hours,omitempty"`
}

type knownHour struct {
	Booked int `json:"booked"`
	Own    int `json:"own"` // in-house and base cars
}

// Remember returns the memory of a report.
func Remember(at time.Time, hours []fleet.Hour, due []fleet.Advice) Memory {
	m := Memory{At: at, Due: due}
	if len(due) > 0 {
		m.Hours = map[int64]knownHour{}
		for _, h := range hours {
			m.Hours[h.Start.Unix()] = knownHour{Booked: h.Booked, Own: h.InHouse + h.Base}
		}
	}
	return m
}

// isUndoneBy reports whether a line goes against the remembered advice with no news to justify that. News is a
// change in the bookings or the hotel's own cars, in the line's direction and in an hour that the two share.
func (m Memory) isUndoneBy(line fleet.Advice, hours []fleet.Hour) bool {
	for _, done := range m.Due {
		isOpposite := done.Action != line.Action && done.Class == line.Class && done.Overlaps(line)
		if !isOpposite || cancelsAfter(line, done) {
			continue
		}
		isNews := func(h fleet.Hour) bool {
			then, known := m.Hours[h.Start.Unix()]
			tighter := (h.Booked - then.Booked) - (h.InHouse + h.Base - then.Own)
			if line.Action == fleet.StandDown {
				tighter = -tighter
			}
			return known && tighter > 0 && done.Touches(h) && line.Touches(h)
		}
		if !slices.ContainsFunc(hours, isNews) {
			return true
		}
	}
	return false
}

// cancelsAfter reports whether a line cancels cars of a shift that begins after some added ones have come.
// That undoes nothing, since those were wanted before the shift, and it cannot wait.
func cancelsAfter(line, added fleet.Advice) bool {
	return line.Action == fleet.StandDown && line.From.Equal(line.ShiftStart) && added.From.Before(line.From)
}

// Memories holds the last two, so that a report that is made again starts from the same one.
type Memories []Memory

// Add remembers a report, in place of any that is not earlier.
func (m *Memories) Add(latest Memory) { *m = Memories{m.Before(latest.At), latest} }

// Before returns the memory of the last report before a time, if that was recent.
func (m Memories) Before(at time.Time) Memory {
	const recent = 3 * time.Hour
	for _, memory := range slices.Backward(m) {
		if memory.At.Before(at) && at.Sub(memory.At) <= recent {
			return memory
		}
	}
	return Memory{}
}
