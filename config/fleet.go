package config

import (
	"fmt"
	"time"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

var fleetNames = []string{string(fleet.InHouse), string(fleet.Base), string(fleet.Disposal)}

// Fleet states the cars and the shifts that never change.
type Fleet struct {
	InHouseVehicles *int       `yaml:"in_house_vehicles" range:"0..100000" doc:"The number of the hotel's own cars. If it is not set, each in-house driver on shift counts as a car."`
	BaseVehicles    int        `yaml:"base_vehicles" range:"0..100000" doc:"The number of contractor cars that are always there. They count as supply, except where the roster lists the same cars."`
	Rotations       []Rotation `yaml:"rotations" doc:"In-house teams that work a fixed cycle. Their shifts count as supply, except where the roster lists the same shifts."`

	InHouseHourlyRate float64             `yaml:"in_house_hourly_rate" range:"0..100000000" doc:"What one hour of an in-house shift costs, in disposal.currency."`
	BaseHourlyRate    float64             `yaml:"base_hourly_rate" range:"0..100000000" doc:"The price of one base car for one hour."`
	Members           map[string][]string `yaml:"members" doc:"The vehicles or drivers that belong to in_house, base and disposal, written as the bookings name them, such as [B1, B2] or [DX*]. Use it where the roster does not name them."`

	Classes      map[string]Class `yaml:"classes" doc:"The kinds of car, such as {saloon: {}, van: {covers: [saloon]}}. If it is not set, any car can do any job."`
	DefaultClass string           `yaml:"default_class" doc:"The class of any job or car that names none, including base_vehicles. If it is not set, it is the class that covers the fewest others, or the first such class in the file."`
}

// Rotation is a team that works some days and then rests.
type Rotation struct {
	Drivers  int    `yaml:"drivers" range:"1..10000" doc:"The number of drivers in the team. It is required."`
	Hours    hours  `yaml:"hours" doc:"The hours of the team's shift, such as 21:00-09:00. They are required."`
	FirstDay date   `yaml:"first_day" doc:"Any date on which the team began a run of working days. It is required."`
	DaysOn   int    `yaml:"days_on" default:"4" range:"1..60" doc:"How many days in a row the team works."`
	DaysOff  int    `yaml:"days_off" default:"4" range:"0..60" doc:"How many days the team rests after its working days."`
	Class    string `yaml:"class" doc:"The class of the team's cars. If it is not set, fleet.default_class is used."`
}

// Shifts returns the shifts that the config states for [from, to): the rotations', and the base
// fleet's day by day.
func (f Fleet) Shifts(from, to time.Time) []fleet.Shift {
	var shifts []fleet.Shift
	dayBefore := fleet.AddDays(fleet.DayOf(from), -1) // whose night shift may still be running
	for day := dayBefore; day.Before(to); day = fleet.AtClock(day, oneDay) {
		if f.BaseVehicles > 0 {
			end := fleet.AtClock(day, oneDay)
			shifts = append(shifts, fleet.Shift{Fleet: fleet.Base, Start: day, End: end, Count: f.BaseVehicles})
		}
		for _, team := range f.Rotations {
			if team.cycle().Works(day) {
				shifts = append(shifts, team.shiftOn(day))
			}
		}
	}
	return fleet.Touching(shifts, from, to)
}

func (r Rotation) cycle() Cycle {
	return Cycle{Hours: r.Hours, FirstDay: r.FirstDay, DaysOn: r.DaysOn, DaysOff: r.DaysOff}
}

func (r Rotation) shiftOn(day time.Time) fleet.Shift {
	return fleet.Shift{
		Fleet: fleet.InHouse,
		Start: fleet.AtClock(day, r.Hours.from),
		End:   fleet.AtClock(day, r.Hours.to),
		Count: r.Drivers,
		Class: r.Class,
	}
}

// Complete returns the shifts of roster that touch [from, to), with those that the config states
// and the roster leaves out. The same cars are never taken from both.
func (f Fleet) Complete(roster []fleet.Shift, from, to time.Time) []fleet.Shift {
	stated := f.Shifts(from.Add(-supply.Margin), to.Add(supply.Margin))
	account := supply.Reconcile(supply.Sources{Roster: roster, Configured: stated}).Within(from, to)
	var shifts []fleet.Shift
	for _, e := range account.Entries() {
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

func (c *Config) checkFleet() {
	c.Fleet.Members = c.checkNames("fleet.members", c.Fleet.Members, fleetNames)
	for i, r := range c.Fleet.Rotations {
		if r.Drivers == 0 || r.Hours == (hours{}) || r.FirstDay.day.IsZero() {
			c.file.Fail(rotationKey(i), "is incomplete").
				Curef("give all of {drivers: 9, hours: 08:00-20:00, first_day: 2026-01-05}")
		}
	}
}

func rotationKey(i int) string { return fmt.Sprintf("fleet.rotations[%d]", i) }
