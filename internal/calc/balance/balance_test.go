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
	Equal(t, "in-house, base, disposal and balance", got, [][4]int{{2, 0, 0, 1}, {2, 0, 4, 5}, {3, 0, 4, 6}, {1, 0, 0, 0}, {0, 1, 0, -2}})
}
