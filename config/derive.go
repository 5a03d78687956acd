package config

import (
	"cmp"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

// Zone returns the site's time zone.
func (c *Config) Zone() *time.Location { return c.Site.Timezone.location }

// Configured reports whether the source names a file or a recipe.
func (s Source) Configured() bool { return s.File != "" || s.Web != "" || s.Desktop != "" }

// ZoneOr returns the zone of the source's times, which is site unless the source names another.
func (s Source) ZoneOr(site *time.Location) *time.Location { return cmp.Or(s.Timezone.location, site) }

// Types returns the job types, ready to be looked up.
func (c *Config) Types() fleet.Types {
	types := make([]fleet.JobType, 0, len(c.JobTypes))
	for name, t := range c.JobTypes {
		types = append(types, fleet.JobType{Name: name, Aliases: t.Aliases, Mean: t.Mean, SD: t.SD})
	}
	return fleet.NewTypes(types, c.Bookings.DefaultType)
}

// HourlyRates returns what an hour of one car costs in each fleet, or 0 where that is not set.
func (c *Config) HourlyRates() map[fleet.Kind]float64 {
	return map[fleet.Kind]float64{fleet.InHouse: c.Fleet.InHouseHourlyRate, fleet.Base: c.Fleet.BaseHourlyRate, fleet.Disposal: c.Disposal.HourlyRate}
}

// Shifts returns the shifts that the config states for [from, to): the rotations', and the base
// fleet's day by day.
func (f Fleet) Shifts(from, to time.Time) []fleet.Shift {
	var shifts []fleet.Shift
	for day := fleet.AddDays(fleet.DayOf(from), -1); day.Before(to); day = fleet.AtClock(day, 24*time.Hour) {
		if f.BaseVehicles > 0 {
			shifts = append(shifts, fleet.Shift{Fleet: fleet.Base, Start: day, End: fleet.AtClock(day, 24*time.Hour), Count: f.BaseVehicles})
		}
		for _, r := range f.Rotations {
			if (Cycle{r.Hours, r.FirstDay, r.DaysOn, r.DaysOff}).Works(day) {
				start, end := fleet.AtClock(day, r.Hours.from), fleet.AtClock(day, r.Hours.to)
				shifts = append(shifts, fleet.Shift{Fleet: fleet.InHouse, Start: start, End: end, Count: r.Drivers, Class: r.Class})
			}
		}
	}
	return fleet.Touching(shifts, from, to)
}

// Complete returns the shifts of roster that touch [from, to), with those that the config states
// and the roster leaves out. The same cars are never taken from both.
func (f Fleet) Complete(roster []fleet.Shift, from, to time.Time) []fleet.Shift {
	stated := f.Shifts(from.Add(-supply.Margin), to.Add(supply.Margin))
	var shifts []fleet.Shift
	for _, e := range supply.Reconcile(supply.Sources{Roster: roster, Configured: stated}).Within(from, to).Entries() {
		if e.Source == supply.FromConfig && e.Fleet == fleet.Base {
			shifts = appendBase(shifts, e.Shift, from, to)
		} else {
			shifts = append(shifts, e.Shift)
		}
	}
	return shifts
}

// appendBase adds a day of the config's base fleet, cut to [from, to) and joined to the day before.
func appendBase(shifts []fleet.Shift, day fleet.Shift, from, to time.Time) []fleet.Shift {
	if day.Start.Before(from) {
		day.Start = from
	}
	if day.End.After(to) {
		day.End = to
	}
	if len(shifts) > 0 {
		last := &shifts[len(shifts)-1]
		if last.Fleet == fleet.Base && last.Count == day.Count && last.End.Equal(day.Start) {
			last.End = day.End
			return shifts
		}
	}
	return append(shifts, day)
}
