package supply

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/fleet"
)

// Trace returns the cars that make up an hour's supply, by shift and source. They add up to each
// fleet's figure for the hour: they are the cars on duty when that fleet is at its lowest.
func (a Account) Trace(h fleet.Hour) []fleet.Cars {
	entries := a.Within(h.Start, h.End()).Entries()
	traced := []fleet.Cars{}
	for _, kind := range fleet.Kinds {
		onDuty := atLowest(entries, kind, h)
		cars := h.Of(kind)
		for _, e := range onDuty {
			e.Count = min(e.Count, cars) // in-house drivers may outnumber the cars
			cars -= e.Count
			traced = addTraced(traced, e)
		}
	}
	return traced
}

// atLowest returns a fleet's entries at the moment of h when the fewest are on duty.
func atLowest(entries []Entry, kind fleet.Kind, h fleet.Hour) []Entry {
	onDutyAt := func(t time.Time) (onDuty []Entry, cars int) {
		for _, e := range entries {
			if e.Fleet == kind && !e.Start.After(t) && e.End.After(t) {
				onDuty = append(onDuty, e)
				cars += e.Count
			}
		}
		return onDuty, cars
	}
	lowest, fewest := onDutyAt(h.Start)
	for _, e := range entries {
		if e.Fleet != kind || !e.End.Before(h.End()) {
			continue
		}
		if onDuty, cars := onDutyAt(e.End); cars < fewest {
			lowest, fewest = onDuty, cars
		}
	}
	return lowest
}

// addTraced adds an entry to the line that has its shift and source, or to a new one.
func addTraced(lines []fleet.Cars, e Entry) []fleet.Cars {
	if e.Count == 0 {
		return lines
	}
	line := fleet.Cars{
		Fleet: e.Fleet, Class: e.Class, Start: e.Start, End: e.End,
		Source: string(e.Source), ID: e.ID, ReleasedBy: e.ReleasedBy,
	}
	i := slices.IndexFunc(lines, func(other fleet.Cars) bool {
		sameSource := other.Source == line.Source && other.ID == line.ID && other.ReleasedBy == line.ReleasedBy
		sameCars := other.Fleet == line.Fleet && other.Class == line.Class
		return sameSource && sameCars && other.Start.Equal(line.Start) && other.End.Equal(line.End)
	})
	if i < 0 {
		i = len(lines)
		lines = append(lines, line)
	}
	lines[i].Cars += e.Count
	if e.Driver != "" {
		lines[i].Drivers = append(lines[i].Drivers, e.Driver)
	}
	return lines
}
