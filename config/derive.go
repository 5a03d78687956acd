package config

import (
	"cmp"
	"slices"
	"time"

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

// PercentileAt returns the percentile for the hour that starts at t, read in t's zone.
func (a Advice) PercentileAt(t time.Time) float64 {
	highest := 0.0
	for _, o := range a.Overrides {
		if o.applies(t) {
			highest = max(highest, o.Percentile)
		}
	}
	if highest == 0 {
		return a.Percentile
	}
	return highest
}

// Rules returns the terms that shifts must keep.
func (d Disposal) Rules() fleet.DisposalRules {
	return fleet.DisposalRules{
		MinShift: d.MinShift, MaxShift: d.MaxShift,
		EarliestStart: d.EarliestStart.sinceMidnight, LatestStart: d.LatestStart.sinceMidnight,
		MaxShifts: d.MaxShifts, MaxVehicles: d.MaxVehicles, Notice: d.Notice,
	}
}

// HourlyRates returns what an hour of one car costs in each fleet, or 0 where that is not set.
func (c *Config) HourlyRates() map[fleet.Kind]float64 {
	return map[fleet.Kind]float64{fleet.InHouse: c.Fleet.InHouseHourlyRate, fleet.Base: c.Fleet.BaseHourlyRate, fleet.Disposal: c.Disposal.HourlyRate}
}

// Complete returns the shifts of roster that touch [from, to), with those that the config states
// for a fleet that the roster leaves out. A fleet is never taken from both.
func (f Fleet) Complete(roster []fleet.Shift, from, to time.Time) []fleet.Shift {
	shifts := fleet.Touching(roster, from, to)
	lacks := func(kind fleet.Kind) bool {
		return !slices.ContainsFunc(shifts, func(s fleet.Shift) bool { return s.Fleet == kind })
	}
	if f.BaseVehicles > 0 && lacks(fleet.Base) {
		shifts = append(shifts, fleet.Shift{Fleet: fleet.Base, Start: from, End: to, Count: f.BaseVehicles})
	}
	if !lacks(fleet.InHouse) {
		return shifts
	}
	for _, r := range f.Rotations {
		cycle := Cycle{r.Hours, r.FirstDay, r.DaysOn, r.DaysOff}
		for day := fleet.AddDays(fleet.DayOf(from), -1); day.Before(to); day = fleet.AtClock(day, 24*time.Hour) {
			s := fleet.Shift{Fleet: fleet.InHouse, Start: fleet.AtClock(day, r.Hours.from), End: fleet.AtClock(day, r.Hours.to), Count: r.Drivers}
			if cycle.Works(day) && s.Overlaps(from, to) {
				shifts = append(shifts, s)
			}
		}
	}
	return shifts
}
