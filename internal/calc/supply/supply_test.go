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

// sevenPM describes the 19:00 hour: its supply, the cars held, and the conflicts.
func sevenPM(s supply.Sources) []int {
	account := supply.Reconcile(s)
	h := account.Fill(allDay(), balance.NoLimit)[19]
	return []int{h.Supply, h.Held, len(account.Within(h.Start, h.End()).Conflicts)}
}

func TestHiredCarsCountOnce(t *testing.T) {
	for name, c := range map[string]struct {
		steps func(*desk)
		want  []int
	}{
		"recorded, then typed":           {func(d *desk) { d.activate(17, 22, 12); d.roster(hired(17, 22, 12)) }, []int{12, 0, 0}},
		"typed, then recorded":           {func(d *desk) { d.roster(hired(17, 22, 12)); d.activate(17, 22, 12) }, []int{12, 0, 0}},
		"called in for other hours":      {func(d *desk) { d.activate(12, 16, 3); d.activate(17, 22, 2) }, []int{2, 0, 0}},
		"typed a quarter of an hour out": {func(d *desk) { d.activate(17, 22, 12); d.roster(hired(17.25, 22, 12)) }, []int{12, 0, 0}},
		"typed with another number":      {func(d *desk) { d.activate(17, 22, 12); d.roster(hired(17, 22, 10)) }, []int{10, 0, 1}},
		"recorded long after a like edit": {func(d *desk) {
			d.roster(hired(17, 22, 12))
			d.now = d.now.Add(5 * time.Hour)
			d.activate(17, 22, 12)
		}, []int{12, 0, 1}},
		"advised after a like edit": {func(d *desk) {
			d.roster(hired(17, 22, 12))
			d.record(fleet.Advice{Action: fleet.Activate, Vehicles: 12, From: at(17), Until: at(22)}, d.now)
		}, []int{24, 0, 0}},
		"released, with the roster cut first": {func(d *desk) {
			d.roster(hired(15, 23, 20))
			d.roster(hired(15, 23, 8))
			d.standDown(15, 18, 23, 12)
		}, []int{8, 0, 0}},
		"released, and the start corrected": {func(d *desk) {
			d.roster(hired(14, 22, 20))
			d.standDown(14, 17, 22, 12)
			d.roster(hired(14.25, 22, 20))
		}, []int{8, 0, 0}},
		"released, and the row split": {func(d *desk) {
			d.roster(hired(14, 22, 20))
			d.standDown(14, 20, 22, 12)
			d.roster(hired(14, 22, 8), hired(14, 20, 12))
		}, []int{20, 0, 0}},
		"an order beside an extra row": {func(d *desk) { d.approve(hired(14, 22, 20)); d.roster(hired(18, 21, 2)) }, []int{22, 0, 0}},
		"an order that is copied":      {func(d *desk) { d.approve(hired(14, 22, 20)); d.roster(hired(14, 22, 20)) }, []int{20, 0, 0}},
		"an order that is set to 0":    {func(d *desk) { d.approve(hired(14, 22, 20)); d.roster(hired(14, 22, 0)) }, []int{0, 0, 0}},
		"an order beside its own called-in cars": {func(d *desk) {
			d.approve(hired(14, 22, 20))
			d.activate(14, 22, 3)
			d.roster(hired(14, 22, 3))
		}, []int{23, 20, 1}},
		"an order beside a row of nearly its times": {func(d *desk) { d.approve(hired(14, 22, 10)); d.roster(hired(15, 22, 4)) }, []int{14, 10, 1}},
		"an order set to 0 an hour out":             {func(d *desk) { d.approve(hired(14, 22, 10)); d.roster(hired(15, 23, 0)) }, []int{0, 0, 1}},
		"recorded late, in parts": {func(d *desk) {
			d.roster(hired(15, 23, 10))
			d.roster(hired(15, 23, 15))
			d.now = d.now.Add(3 * time.Hour)
			d.activate(15, 23, 3)
			d.activate(15, 23, 2)
		}, []int{15, 0, 1}},
		"released, and the shift cut in two": {func(d *desk) {
			d.roster(hired(14, 22, 10))
			d.standDown(14, 16, 22, 3)
			d.roster(hired(14, 18, 10), hired(18, 22, 10))
		}, []int{7, 0, 0}},
		"one shift of an order is copied": {func(d *desk) {
			d.approve(hired(6, 14, 9), hired(12, 16, 3), hired(14, 22, 20))
			d.roster(hired(6, 14, 9))
		}, []int{20, 0, 0}},
		"one shift of an order is not copied": {func(d *desk) {
			d.approve(hired(6, 14, 9), hired(12, 16, 3), hired(14, 22, 20))
			d.roster(hired(6, 14, 9), hired(12, 16, 3))
		}, []int{0, 0, 1}},
		"an order after its row was deleted": {func(d *desk) { d.roster(hired(14, 22, 9)); d.roster(); d.approve(hired(14, 22, 20)) }, []int{20, 0, 0}},
		"an order at nearly those times":     {func(d *desk) { d.roster(hired(14, 22, 9)); d.roster(); d.approve(hired(15, 22, 9)) }, []int{9, 0, 0}},
		"a row that one export left out": {func(d *desk) {
			d.roster(hired(14, 22, 20))
			d.standDown(14, 17, 22, 5)
			d.roster()
			d.roster(hired(14, 22, 20))
		}, []int{15, 0, 0}},
		"a conflict that is cured as it says": {func(d *desk) {
			d.activate(17, 21, 12)
			d.roster(hired(17, 21, 10))
			d.roster(hired(17, 21, 22))
		}, []int{22, 0, 0}},
		"two orders for one week":     {func(d *desk) { d.approve(hired(14, 22, 20)); d.approve(hired(15, 23, 7)) }, []int{7, 0, 0}},
		"an order after an older row": {func(d *desk) { d.roster(hired(14, 22, 20)); d.approve(hired(14, 22, 7)) }, []int{7, 0, 1}},
	} {
		d := newDesk()
		c.steps(d)
		Equal(t, name, sevenPM(d.Sources), c.want)
	}
}

func TestExtendedCarsCountOnce(t *testing.T) {
	for _, cars := range []int{4, 10} {
		record := func(d *desk) {
			d.record(fleet.Advice{Action: fleet.Activate, Vehicles: cars, ShiftStart: at(12), From: at(18), Until: at(20)}, time.Time{})
		}
		retype := func(d *desk) {
			d.roster(slices.DeleteFunc([]fleet.Shift{hired(12, 18, 10-cars), hired(12, 20, cars)}, func(s fleet.Shift) bool { return s.Count == 0 })...)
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
			got := []int{hours[17].Supply, hours[19].Supply, hours[19].Held, len(account.Conflicts), len(account.Releases)}
			Equal(t, fmt.Sprint(cars, " ", name), got, []int{10, cars, 0, 0, 0})
			Equal(t, fmt.Sprint(cars, " ", name, ": same-day cars"), account.SameDay, []fleet.Shift{hired(18, 20, cars)})
			Equal(t, fmt.Sprint(cars, " ", name, ": ordered ahead"), d.OrderedAhead(), []fleet.Shift{hired(12, 18, 10)})
		}
	}
}

func TestAnExtensionInventsNoCars(t *testing.T) {
	extend := func(d *desk, from, to float64) {
		d.record(fleet.Advice{Action: fleet.Activate, Vehicles: 4, ShiftStart: at(11), From: at(from), Until: at(to)}, time.Time{})
	}
	for name, c := range map[string]struct {
		steps func(*desk)
		want  []int // supply at 12:00, 15:00 and 17:00, and whether there is a conflict
	}{
		"twice":                      {func(d *desk) { extend(d, 16, 18) }, []int{9, 4, 4, 0}},
		"twice, and the first typed": {func(d *desk) { extend(d, 16, 18); d.roster(hired(11, 14, 9), hired(14, 16, 4)) }, []int{9, 4, 4, 1}},
		"and the shift set to 0":     {func(d *desk) { d.roster(hired(11, 14, 0)) }, []int{0, 0, 0, 1}},
		"and the shift deleted":      {func(d *desk) { d.roster() }, []int{0, 0, 0, 1}},
	} {
		d := newDesk()
		d.roster(hired(11, 14, 9))
		d.now = at(12)
		extend(d, 14, 16)
		c.steps(d)
		account := supply.Reconcile(d.Sources)
		hours := account.Fill(allDay(), balance.NoLimit)
		Equal(t, name, []int{hours[12].Supply, hours[15].Supply, hours[17].Supply, min(1, len(account.Conflicts))}, c.want)
	}
}

func TestTheRosterAndTheConfigGiveOwnCarsOnce(t *testing.T) {
	var rotation, listed []fleet.Shift
	for day := -2.0; day <= 2; day++ {
		rotation = append(rotation, shift(fleet.InHouse, 24*day+8, 24*day+23, 55))
		listed = append(listed, shift(fleet.InHouse, 24*day+8, 24*day+23, 50))
	}
	for name, c := range map[string]struct {
		roster []fleet.Shift
		want   []int
	}{
		"no rows":                   {nil, []int{55, 0, 0}},
		"an extra driver":           {[]fleet.Shift{shift(fleet.InHouse, 18, 21, 1)}, []int{56, 0, 0}},
		"the whole fleet":           {listed, []int{50, 0, 0}},
		"the shift set to 0":        {[]fleet.Shift{shift(fleet.InHouse, 8, 23, 0)}, []int{0, 0, 0}},
		"as many for a few hours":   {[]fleet.Shift{shift(fleet.InHouse, 17, 21, 55)}, []int{55, 0, 1}},
		"a sick driver":             {[]fleet.Shift{{Driver: "A1", Fleet: fleet.InHouse, Start: at(8), End: at(23)}}, []int{54, 0, 0}},
		"one at nearly those times": {[]fleet.Shift{shift(fleet.InHouse, 9, 22, 1)}, []int{56, 0, 0}},
		"a few at those times":      {[]fleet.Shift{shift(fleet.InHouse, 8, 23, 2)}, []int{55, 53, 1}},
	} {
		Equal(t, name, sevenPM(supply.Sources{Roster: c.roster, Configured: rotation}), c.want)
	}
}

func TestAnExportReplacesOnlyWhatItSpeaksFor(t *testing.T) {
	yesterday, lastNight := hired(-10, -4, 20), shift(fleet.Base, -3, 9, 15)
	today, tomorrow := hired(14, 20, 20), hired(38, 44, 20)
	stored := []fleet.Shift{yesterday, lastNight, today, tomorrow}
	clipped := shift(fleet.Base, 0, 9, 15)
	for name, c := range map[string]struct{ export, want []fleet.Shift }{
		"it begins with last night":   {[]fleet.Shift{lastNight, today, tomorrow}, stored},
		"it begins with today":        {[]fleet.Shift{today, tomorrow}, stored},
		"it cuts last night in two":   {[]fleet.Shift{clipped, today, tomorrow}, []fleet.Shift{yesterday, shift(fleet.Base, -3, 0, 15), clipped, today, tomorrow}},
		"it begins with now":          {[]fleet.Shift{shift(fleet.Base, 9, 21, 25), today, tomorrow}, []fleet.Shift{yesterday, lastNight, shift(fleet.Base, 9, 21, 25), today, tomorrow}},
		"today's only row is deleted": {[]fleet.Shift{tomorrow}, []fleet.Shift{yesterday, lastNight, tomorrow}},
		"it ends with today":          {[]fleet.Shift{today}, stored},
	} {
		Equal(t, name, supply.Export{Shifts: c.export, At: at(6), Until: at(18)}.ApplyTo(stored), c.want)
	}
}
