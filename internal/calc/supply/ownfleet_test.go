package supply_test

import (
	"testing"

	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
)

func inHouse(from, to float64, cars int) fleet.Shift { return shift(fleet.InHouse, from, to, cars) }

// onDays repeats a shift on some days, counted from today.
func onDays(s fleet.Shift, days ...int) (shifts []fleet.Shift) {
	for _, day := range days {
		moved := s
		moved.Start, moved.End = s.Start.AddDate(0, 0, day), s.End.AddDate(0, 0, day)
		shifts = append(shifts, moved)
	}
	return shifts
}

type rows = []fleet.Shift

func TestTheRosterAndTheConfigGiveOwnCarsOnce(t *testing.T) {
	rotation := onDays(inHouse(8, 20, 40), -3, -2, -1, 0, 1, 2, 3)
	const extraOrAll = "which may be extra or all that there are"
	for name, c := range map[string]struct {
		roster   rows
		want     cars
		conflict string
	}{
		"no rows":                       {nil, sure(40), ""},
		"an extra driver":               {rows{inHouse(18, 21, 1)}, sure(41), ""},
		"the whole shift":               {rows{inHouse(8, 20, 40)}, sure(40), ""},
		"the shift set to 0":            {rows{inHouse(8, 20, 0)}, sure(0), ""},
		"a sick driver":                 {rows{driven("Ann", inHouse(8, 20, 0))}, sure(39), ""},
		"a sick driver of other hours":  {rows{driven("Ann", inHouse(17, 21, 0))}, sure(40), ""},
		"a named driver at those times": {rows{driven("Ann", inHouse(8, 20, 1))}, cars{40, 39, 41}, extraOrAll},
		"a quarter at those times": {
			rows{inHouse(8, 20, 10)}, cars{40, 30, 50},
			"The config has 40 in-house drivers for Mon 23 Mar 08:00–20:00. The roster has 10, " + extraOrAll +
				". Supply counts 40, and stand-downs rely on 10.",
		},
		"over a quarter":              {rows{inHouse(8, 20, 11)}, cars{11, 0, 51}, extraOrAll + ", so 11 are counted."},
		"a few at nearly those times": {rows{inHouse(9, 20, 10)}, sure(50), ""},
		"many for two thirds of it":   {rows{inHouse(12, 20, 11)}, cars{11, 0, 51}, extraOrAll},
		"many for less":               {rows{inHouse(12.25, 20, 11)}, sure(51), ""},
		"half of its hours at other times": {
			rows{inHouse(8, 14, 20), inHouse(14, 20, 20)}, cars{20, 0, 60}, "The roster has many at other times",
		},
		"under half": {rows{inHouse(8, 14, 19), inHouse(14, 20, 20)}, sure(60), ""},
		"three quarters for a few hours": {
			rows{inHouse(18, 22, 30)}, cars{30, 0, 70},
			"The roster has 30 for Mon 23 Mar 18:00–22:00, which may be the same",
		},
		"fewer for a few hours":          {rows{inHouse(18, 22, 29)}, sure(69), ""},
		"as many for a few hours":        {rows{inHouse(17, 21, 40)}, cars{40, 0, 80}, "which may be the same ones"},
		"more for a few hours":           {rows{inHouse(17, 21, 41)}, cars{41, 0, 81}, ""},
		"as many, mostly after it":       {rows{inHouse(18.25, 22, 40)}, sure(80), ""},
		"a few hours set to 0":           {rows{inHouse(18, 22, 0)}, sure(0), ""},
		"earlier hours set to 0":         {rows{inHouse(16, 19, 0)}, sure(40), ""},
		"hours mostly after it set to 0": {rows{inHouse(18.25, 22, 0)}, sure(40), ""},

		"the roster lists three quarters as a habit": {onDays(inHouse(8, 20, 30), 0, 2), sure(30), ""},
		"two days before, too":                       {onDays(inHouse(8, 20, 30), -2, 0), sure(30), ""},
		"it lists less":                              {onDays(inHouse(8, 20, 29), 0, 2), cars{29, 0, 69}, extraOrAll},
		"on days too far apart": {
			onDays(inHouse(8, 20, 30), -3, 0, 3), cars{30, 0, 70}, extraOrAll,
		},
		"but has no row today": {onDays(inHouse(8, 20, 30), -1, 1), sure(40), ""},
		"only last night's": {
			append(onDays(inHouse(8, 20, 30), -1, 1), inHouse(-2, 6, 5)), sure(40), "",
		},
		"only a long contract": {
			append(onDays(inHouse(8, 20, 30), -1, 1), inHouse(-2, 30, 5)), sure(5), "",
		},
		"it lists today without that shift": {
			append(onDays(inHouse(8, 20, 30), -1, 1), inHouse(18.25, 22, 5)), cars{5, 0, 45},
			"The roster lists that day's other shifts but not this one, so it is not counted.",
		},
		"it lists a row that is half within it": {
			append(onDays(inHouse(8, 20, 30), -1, 1), inHouse(18, 22, 5)), sure(5), "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			checkHour(t, supply.Sources{Roster: c.roster, Configured: rotation}, 19, c.want, c.conflict)
		})
	}
}

func TestConfiguredTeams(t *testing.T) {
	base := func(from, to float64, cars int) fleet.Shift { return shift(fleet.Base, from, to, cars) }
	baseFleet := onDays(base(0, 24, 10), -2, -1, 0, 1)
	for name, c := range map[string]struct {
		configured, roster rows
		hour               int
		want               cars
		conflict           string
	}{
		"a row is of the team that it fits best": {
			rows{inHouse(8, 20, 10), inHouse(11, 23, 6)}, rows{inHouse(11, 23, 8)}, 19, sure(18), "",
		},
		"a team of one is not replaced by one at other hours": {
			rows{inHouse(8, 20, 1)}, rows{inHouse(17, 20, 1)}, 19, sure(2), "",
		},
		"a team of two is": {rows{inHouse(8, 20, 2)}, rows{inHouse(17, 20, 2)}, 19, cars{2, 0, 4}, "may be the same"},
		"the base fleet": {
			baseFleet, rows{base(0, 24, 4)}, 19, cars{4, 0, 14}, "The config has 10 base cars for all of Mon 23 Mar.",
		},
		"a vendor's row of 0 cancels it":  {baseFleet, rows{driven("Acme", base(0, 24, 0))}, 19, sure(0), ""},
		"the last rostered night runs on": {baseFleet, rows{base(-48, -24, 9), base(-24, 6, 9)}, 5, sure(9), ""},
		"and then the config takes over":  {baseFleet, rows{base(-48, -24, 9), base(-24, 6, 9)}, 6, sure(10), ""},
		"an extra night is on top":        {baseFleet, rows{base(-2, 6, 2)}, 5, sure(12), ""},
		"an in-house night is on top of the next day's team": {
			onDays(inHouse(0, 24, 10), -2, -1, 0, 1), rows{inHouse(-48, -24, 9), inHouse(-24, 6, 9)}, 5, sure(19), "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			checkHour(t, supply.Sources{Roster: c.roster, Configured: c.configured}, c.hour, c.want, c.conflict)
		})
	}
}
