package balance_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/balance"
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

var rules = balance.Rules{MinBuffer: 1, Reaction: 10 * time.Minute, DisposalRules: fleet.DisposalRules{
	MinShift: 3 * time.Hour, MaxShift: 8 * time.Hour, EarliestStart: 5 * time.Hour, LatestStart: 23 * time.Hour,
	MaxShifts: 6, MaxVehicles: 60, Notice: 30 * time.Minute,
}}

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

func TestAdvice(t *testing.T) {
	base := shift("", fleet.Base, 0, 48, 10)
	for name, c := range map[string]struct {
		now    float64
		needs  []int
		shifts []fleet.Shift
		want   []string
	}{
		"cars leave as the need falls": {
			10, []int{14, 12, 12, 9, 9}, []fleet.Shift{shift("", fleet.Disposal, 6, 15, 6)},
			[]string{"stand_down 1 10:45-15:00", "stand_down 2 11:00-15:00", "stand_down 3 13:00-15:00"},
		},
		"a later peak keeps them": {10, []int{5, 5, 5, 15}, []fleet.Shift{shift("", fleet.Disposal, 6, 14, 6)}, nil},
		"a shift that has begun works its minimum": {
			10, []int{0, 0, 0, 0, 0}, []fleet.Shift{shift("", fleet.Disposal, 9.5, 15, 2)}, []string{"stand_down 2 12:30-15:00"},
		},
		"one that has not is cancelled, rows together": {
			10, []int{0, 0, 0, 0, 0}, []fleet.Shift{shift("X", fleet.Disposal, 11, 15, 1), shift("Y", fleet.Disposal, 11, 15, 1)},
			[]string{"stand_down 2 11:00-15:00"},
		},
		"but not inside the notice": {
			10.75, []int{0, 0, 0, 0, 0}, []fleet.Shift{shift("", fleet.Disposal, 11, 15, 2)}, []string{"stand_down 2 14:00-15:00"},
		},
		"a shift past the horizon waits":    {10, []int{0, 0, 0}, []fleet.Shift{shift("", fleet.Disposal, 6, 14, 6)}, nil},
		"a short hour gets a minimum shift": {10, []int{0, 0, 13, 0, 0, 0}, nil, []string{"activate 3 12:00-15:00"}},
		"two peaks get two": {
			10, []int{0, 15, 0, 0, 0, 0, 0, 0, 12}, nil, []string{"activate 5 11:00-14:00", "activate 2 18:00-21:00"},
		},
		"a shortage now gets cars at once":  {10, []int{12, 12, 0}, nil, []string{"activate 2 10:45-13:45"}},
		"unless it is over when they come":  {10, []int{12, 0, 0}, nil, nil},
		"the night is covered from 23:00":   {20, []int{0, 0, 0, 0, 0, 0, 14}, nil, []string{"activate 4 23:00-03:00"}},
		"and not at all once that has gone": {24, []int{0, 0, 14}, nil, nil},
	} {
		t.Run(name, func(t *testing.T) {
			shifts := append([]fleet.Shift{base}, c.shifts...)
			hours := balance.Supply(needing(float64(int(c.now)), c.needs...), shifts, balance.NoLimit)
			var got []string
			for _, a := range balance.Advise(at(c.now), hours, shifts, rules, true) {
				got = append(got, fmt.Sprintf("%s %d %s-%s", a.Action, a.Vehicles, a.From.Format("15:04"), a.Until.Format("15:04")))
			}
			Equal(t, "advice", got, c.want)
			for _, a := range balance.Advise(at(c.now), hours, shifts, rules, false) {
				Equal(t, "action when stand-downs are withheld", a.Action, fleet.Activate)
			}
		})
	}
}
