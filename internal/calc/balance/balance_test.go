package balance_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var midnight = time.Date(2026, 3, 31, 0, 0, 0, 0, time.FixedZone("", 19800))

func at(hours float64) time.Time { return midnight.Add(time.Duration(hours * float64(time.Hour))) }

func shift(driver string, kind fleet.Kind, from, to float64, count int) fleet.Shift {
	return fleet.Shift{Driver: driver, Fleet: kind, Start: at(from), End: at(to), Count: count}
}

func needing(from float64, needs ...int) []fleet.Hour {
	var hours []fleet.Hour
	for i, need := range needs {
		hours = append(hours, fleet.Hour{Start: at(from + float64(i)), Need: need})
	}
	return hours
}

func TestSupplyIsEachFleetAtItsLowest(t *testing.T) {
	shifts := []fleet.Shift{
		shift("Driver A", fleet.InHouse, 8, 12, 1), shift("driver a", fleet.InHouse, 9, 13, 1), // one person
		shift("Driver A", fleet.Base, 12, 14, 1),                                      // and in one fleet at a time
		shift("B", fleet.InHouse, 8, 10.5, 1), shift("C", fleet.InHouse, 10.5, 12, 1), // a handover leaves no gap
		shift("", fleet.InHouse, 11, 12, 5), // more drivers than cars
		shift("", fleet.Disposal, 9.5, 12.5, 4),
	}
	var got [][4]int
	for _, h := range balance.Supply(needing(9, 1, 1, 1, 1, 3), shifts, 3) {
		got = append(got, [4]int{h.InHouse, h.Base, h.Disposal, h.Balance})
	}
	Equal(t, "in-house, base, disposal and balance", got,
		[][4]int{{2, 0, 0, 1}, {2, 0, 4, 5}, {3, 0, 4, 6}, {1, 0, 0, 0}, {0, 1, 0, -2}})
}

func TestHiredCarsByQuarter(t *testing.T) {
	shifts := []fleet.Shift{
		shift("", fleet.Base, 0, 24, 9),
		shift("", fleet.Disposal, 9, 10.1, 5),  // it leaves within the last quarter
		shift("", fleet.Disposal, 9.1, 12, 2),  // it comes within the first
		shift("", fleet.Disposal, 9.6, 10, -1), // a stand-down within the third
	}
	Equal(t, "cars", balance.HiredByQuarter(shifts, at(9), 5), []int{5, 7, 6, 6, 2})
}

func TestNoDriverIsOnTwoShiftsAtOnce(t *testing.T) {
	ann := func(kind fleet.Kind, from, to float64) fleet.Shift { return shift("Ann", kind, from, to, 1) }
	inVan := func(s fleet.Shift) fleet.Shift {
		s.Class = "van"
		return s
	}
	type shifts = []fleet.Shift
	morning := ann(fleet.InHouse, 8, 12)
	team := shift("Acme", fleet.Base, 8, 12, 2)
	for name, c := range map[string]struct{ rows, want shifts }{
		"one within another":    {shifts{ann(fleet.Base, 9, 12), morning}, shifts{morning}},
		"overlapping rows join": {shifts{morning, ann(fleet.InHouse, 11, 14)}, shifts{ann(fleet.InHouse, 8, 14)}},
		"rows that only meet": {
			shifts{morning, ann(fleet.InHouse, 12, 14)}, shifts{morning, ann(fleet.InHouse, 12, 14)},
		},
		"another fleet gives way": {shifts{morning, ann(fleet.Base, 11, 14)}, shifts{morning, ann(fleet.Base, 12, 14)}},
		"so does another class": {
			shifts{morning, inVan(ann(fleet.InHouse, 11, 14))}, shifts{morning, inVan(ann(fleet.InHouse, 12, 14))},
		},
		"the cheaper fleet wins a tie": {shifts{ann(fleet.Disposal, 8, 12), morning}, shifts{morning}},
		"a team is no driver":          {shifts{team, team}, shifts{team, team}},
	} {
		Equal(t, name, balance.Distinct(c.rows), c.want)
	}
}

func TestDriversWithNoCarAreTakenFromTheDefaultClass(t *testing.T) {
	classes := fleet.NewClasses([]fleet.Class{{Name: "saloon", Default: true}, {Name: "van"}})
	shifts := []fleet.Shift{shift("", fleet.InHouse, 0, 24, 8), shift("", fleet.InHouse, 0, 24, 4)}
	shifts[0].Class, shifts[1].Class = "saloon", "van"
	for name, c := range map[string]struct {
		class      string
		cars, want int
	}{
		"a car for every driver": {"saloon", 12, 8},
		"two too few":            {"saloon", 10, 6},
		"the vans keep theirs":   {"van", 10, 4},
	} {
		pool := fleet.Pool{Jobs: []string{c.class}, Cars: []string{c.class}}
		hours := balance.Supply(needing(9, 1), pool.Shifts(shifts), c.cars)
		want := fleet.Hour{Start: at(9), Need: 1, InHouse: c.want, Supply: c.want, Balance: c.want - 1}
		Equal(t, name, balance.WithoutCarless(hours, shifts, pool, classes, c.cars)[0], want)
	}
}
