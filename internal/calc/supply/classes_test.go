package supply_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var classes = fleet.NewClasses([]fleet.Class{{Name: "saloon", Default: true},
	{Name: "van", Aliases: []string{"MPV"}, Covers: []string{"saloon"}}})

func of(class string, s fleet.Shift) fleet.Shift { s.Class = class; return s }

func TestEachClassIsCountedByItself(t *testing.T) {
	release := func(d *desk, class string, cars int) {
		d.record(fleet.Advice{Action: fleet.StandDown, Class: class, Vehicles: cars, ShiftStart: at(9), From: at(12),
			Until: at(17)}, time.Time{})
	}
	rows := func(saloons, vans int) []fleet.Shift {
		return []fleet.Shift{hired(9, 17, saloons), of("MPV", hired(9, 17, vans))}
	}
	for name, c := range map[string]struct {
		story func(*desk)
		want  string
	}{
		"a van is released": {
			func(d *desk) { d.roster(rows(5, 3)...); release(d, "van", 1) }, "7 cars, 2 vans, 0 held, 0 conflicts",
		},
		"and the roster shows it": {
			func(d *desk) { d.roster(rows(5, 3)...); release(d, "van", 1); d.roster(rows(5, 2)...) },
			"7 cars, 2 vans, 0 held, 0 conflicts",
		},
		"a saloon's going is not the van's": {
			func(d *desk) { d.roster(rows(5, 3)...); release(d, "van", 1); d.roster(rows(4, 3)...) },
			"6 cars, 2 vans, 0 held, 0 conflicts",
		},
		"the order is typed with its classes": {
			func(d *desk) { d.approve(rows(5, 3)...); d.roster(rows(5, 3)...) }, "8 cars, 3 vans, 0 held, 0 conflicts",
		},
		"vans are typed with no class": {
			func(d *desk) { d.approve(of("van", hired(9, 17, 3))); d.roster(hired(9, 17, 3)) },
			"6 cars, 3 vans, 3 held, 1 conflicts",
		},
		"classes come to a roster that had none": {
			func(d *desk) {
				d.approve(hired(9, 17, 8))
				d.roster(hired(9, 17, 8))
				release(d, "", 2)
				d.roster(of("Saloon", hired(9, 17, 5)), of("van", hired(9, 17, 3)))
			}, "6 cars, 3 vans, 0 held, 0 conflicts",
		},
		"a row of another class may be all that came of the order": {
			func(d *desk) { d.approve(of("van", hired(14, 22, 6))); d.roster(hired(12, 20, 2)) },
			"8 cars, 6 vans, 6 held, 1 conflicts",
		},
	} {
		d := newDesk()
		d.Classes = classes
		c.story(d)
		account := supply.Reconcile(d.Sources)
		whole, vans := account.Fill(allDay(), balance.NoLimit)[14], account.FillPool(allDay(), classes.Pools()[0],
			classes, balance.NoLimit)[14]
		Equal(t, name, fmt.Sprintf("%d cars, %d vans, %d held, %d conflicts", whole.Supply, vans.Supply, whole.Held,
			len(account.Conflicts)), c.want)
	}
}

func TestDriversWithNoCarAreOfTheDefaultClass(t *testing.T) {
	apart := fleet.NewClasses([]fleet.Class{{Name: "saloon", Default: true}, {Name: "van"}})
	roster := []fleet.Shift{shift(fleet.InHouse, 0, 24, 8), of("van", shift(fleet.InHouse, 0, 24, 4))}
	account := supply.Reconcile(supply.Sources{Roster: roster, Classes: apart})
	cars := map[string]int{}
	for _, pool := range apart.Pools() {
		cars[pool.Filler()] = account.FillPool(allDay(), pool, apart, 10)[12].Supply
	}
	Equal(t, "ten cars for twelve drivers", cars, map[string]int{"saloon": 6, "van": 4})
}

func TestTheNamedCarIsTheOneThatLeavesOrStays(t *testing.T) {
	d := newDesk()
	var rows []fleet.Shift
	for _, driver := range []string{"Ann", "Bob", "Cy"} {
		row := hired(9, 17, 1)
		row.Driver, row.Vehicle = driver, driver+"'s car"
		rows = append(rows, row)
	}
	d.roster(rows...)
	d.record(fleet.Advice{Action: fleet.StandDown, Vehicles: 1, Cars: "Ann", ShiftStart: at(9), From: at(12),
		Until: at(17)}, time.Time{})
	d.record(fleet.Advice{Action: fleet.Activate, Vehicles: 1, Cars: "Bob", ShiftStart: at(9), From: at(17),
		Until: at(19)}, time.Time{})
	ends := map[string]int{}
	for _, s := range supply.Reconcile(d.Sources).Shifts() {
		ends[s.Vehicle] = s.End.Hour()
	}
	Equal(t, "when each leaves", ends, map[string]int{"Ann's car": 12, "Bob's car": 19, "Cy's car": 17})
}

func TestARowIsOfTheTeamThatHasItsClass(t *testing.T) {
	sick := shift(fleet.InHouse, 8, 20, 0)
	sick.Driver = "Ann"
	teams := []fleet.Shift{shift(fleet.InHouse, 8, 20, 9), of("van", shift(fleet.InHouse, 8, 20, 2))}
	for want, row := range map[[2]int]fleet.Shift{{10, 2}: sick, {10, 1}: of("MPV", sick), {11, 2}: teams[0]} {
		account := supply.Reconcile(supply.Sources{Roster: []fleet.Shift{row}, Configured: teams, Classes: classes})
		vans := account.FillPool(allDay(), classes.Pools()[0], classes, balance.NoLimit)[12]
		Equal(t, "cars and vans", [2]int{account.Fill(allDay(), balance.NoLimit)[12].Supply, vans.Supply}, want)
	}
}

func namedRows(classes ...string) (rows []fleet.Shift) {
	for i, class := range classes {
		row := of(class, hired(9, 17, 1))
		row.Driver = []string{"Ann", "Bob", "Cy"}[i]
		rows = append(rows, row)
	}
	return rows
}

func (d *desk) releaseByName(names ...string) {
	release := fleet.Advice{Action: fleet.StandDown, Vehicles: len(names), Cars: fleet.NewNames(names)}
	release.ShiftStart, release.From, release.Until = at(9), at(12), at(17)
	d.record(release, time.Time{})
}

func TestOneCarIsReleasedAndAnotherLeavesTheRoster(t *testing.T) {
	d := newDesk()
	d.roster(namedRows("", "", "")...)
	d.releaseByName("Ann")
	d.roster(namedRows("", "")...)
	account := supply.Reconcile(d.Sources)
	h := account.Fill(allDay(), balance.NoLimit)[14]
	Equal(t, "cars, held cars and muddled shifts", []int{h.Supply, h.Held, len(account.UnclearShifts)}, []int{2, 1, 1})
	Contains(t, account.Conflicts, "stood down Ann, but the roster still has that car")
}

func TestAReleaseFromBeforeTheClassesHasThoseOfItsCars(t *testing.T) {
	d := newDesk()
	d.roster(namedRows("", "", "")...)
	d.releaseByName("Ann", "Cy")
	d.Classes = classes
	d.roster(namedRows("saloon", "saloon", "van")...)
	var left []string
	for _, s := range fleet.Touching(supply.Reconcile(d.Sources).Shifts(), at(14), at(15)) {
		left = append(left, s.Driver+" "+s.Class)
	}
	Equal(t, "cars that are left", left, []string{"Bob saloon"})
}

func TestRowsWithTheSameHoursAreTracedApartByFleetAndClass(t *testing.T) {
	roster := rows{shift(fleet.Base, 9, 17, 1), hired(9, 17, 2), of("van", hired(9, 17, 3))}
	account := supply.Reconcile(supply.Sources{Roster: roster, Classes: classes})
	var lines []string
	for _, line := range account.Trace(account.Fill(allDay(), balance.NoLimit)[12]) {
		lines = append(lines, fmt.Sprintf("%d %s %s", line.Cars, line.Fleet, line.Class))
	}
	Equal(t, "lines", lines, []string{"1 base saloon", "3 disposal van", "2 disposal saloon"})
}
