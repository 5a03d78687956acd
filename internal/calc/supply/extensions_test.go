package supply_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestExtendedCarsCountOnce(t *testing.T) {
	for _, cars := range []int{4, 10} {
		record := func(d *desk) {
			d.record(fleet.Advice{Action: fleet.Activate, Vehicles: cars, ShiftStart: at(12), From: at(18),
				Until: at(20)}, time.Time{})
		}
		retype := func(d *desk) {
			d.roster(slices.DeleteFunc([]fleet.Shift{hired(12, 18, 10-cars), hired(12, 20, cars)},
				func(s fleet.Shift) bool { return s.Count == 0 })...)
		}
		addRow := func(d *desk) { d.roster(hired(12, 18, 10), hired(18, 20, cars)) }
		for name, steps := range map[string][]func(*desk){
			"recorded": {record}, "recorded and retyped": {record, retype}, "retyped and recorded": {retype, record},
			"recorded and given a row": {record, addRow}, "given a row and recorded": {addRow, record},
		} {
			d := newDesk()
			d.roster(hired(12, 18, 10))
			d.now = at(16)
			for _, step := range steps {
				step(d)
			}
			account := supply.Reconcile(d.Sources)
			hours := account.Fill(allDay(), balance.NoLimit)
			got := []int{hours[17].Supply, hours[19].Supply, hours[19].Held, len(account.Conflicts),
				len(account.Releases)}
			Equal(t, fmt.Sprint(cars, " ", name), got, []int{10, cars, 0, 0, 0})
			Equal(t, fmt.Sprint(cars, " ", name, ": same-day cars"), account.SameDay,
				[]fleet.Shift{hired(18, 20, cars)})
			Equal(t, fmt.Sprint(cars, " ", name, ": ordered ahead"), d.OrderedAhead(), []fleet.Shift{hired(12, 18, 10)})
		}
	}
}

func TestAnExtensionInventsNoCars(t *testing.T) {
	extend := func(d *desk, from, to float64) {
		d.record(fleet.Advice{Action: fleet.Activate, Vehicles: 4, ShiftStart: at(11), From: at(from), Until: at(to)},
			time.Time{})
	}
	for name, c := range map[string]struct {
		steps func(*desk)
		want  []int // supply at 12:00, 15:00 and 17:00, and whether there is a conflict
	}{
		"twice": {func(d *desk) { extend(d, 16, 18) }, []int{9, 4, 4, 0}},
		"twice, and the first typed": {
			func(d *desk) { extend(d, 16, 18); d.roster(hired(11, 14, 9), hired(14, 16, 4)) }, []int{9, 4, 4, 1},
		},
		"and the shift set to 0": {func(d *desk) { d.roster(hired(11, 14, 0)) }, []int{0, 0, 0, 1}},
		"and the shift deleted":  {func(d *desk) { d.roster() }, []int{0, 0, 0, 1}},
	} {
		d := newDesk()
		d.roster(hired(11, 14, 9))
		d.now = at(12)
		extend(d, 14, 16)
		c.steps(d)
		account := supply.Reconcile(d.Sources)
		hours := account.Fill(allDay(), balance.NoLimit)
		Equal(t, name, []int{hours[12].Supply, hours[15].Supply, hours[17].Supply, min(1, len(account.Conflicts))},
			c.want)
	}
}
