package view_test

import (
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/view"
)

// at returns an hour of Tuesday 31 March 2026, or of a day near it.
func at(hour int) time.Time { return time.Date(2026, 3, 31, hour, 0, 0, 0, time.UTC) }

func TestNumbersAndTimesInWords(t *testing.T) {
	dollars := Config(t, "disposal: {currency: HK$, hourly_rate: 50}")
	ringgit := Config(t, "disposal: {currency: RM}")
	percent := func(value float64, decimals int) string { return view.Percent(kpi.Figure{Value: value}, decimals) }
	lacking := kpi.Figure{Lacks: &kpi.Lack{Label: "no data"}}
	for name, test := range map[string]struct{ got, want string }{
		"thousands":                   {view.Decimal(1234567.891, 2), "1,234,567.89"},
		"negative":                    {view.Decimal(-1234.6, 0), "-1,235"},
		"no negative zero":            {view.Decimal(-0.04, 1), "0.0"},
		"a currency of three signs":   {view.Money(dollars, 1500, 2), "HK$ 1,500.00"},
		"a currency of two signs":     {view.Money(ringgit, 1500, 0), "RM1,500"},
		"hours with a rate":           {view.Worth(dollars, 2.5), "2.5 car-hours, about HK$ 125"},
		"an hour with no rate":        {view.Worth(ringgit, 1), "1 car-hour"},
		"nearly whole car-hours":      {view.CarHours(11.999), "12"},
		"broken car-hours":            {view.CarHours(11.5), "11.50"},
		"a shortage":                  {view.Balance(-1), "1 short"},
		"no balance":                  {view.Balance(0), "0"},
		"a surplus":                   {view.Balance(1), "+1"},
		"a percentage":                {percent(99.4, 0), "99%"},
		"one that would round to 100": {percent(99.996, 0), "99.996%"},
		"one that is 100":             {percent(100, 1), "100.0%"},
		"one that is lacking":         {view.Percent(lacking, 1), "no data"},
		"a time of the same day":      {view.ClockNear(at(23), at(0)), "23:00"},
		"a time of the next day":      {view.ClockNear(at(24), at(23)), "Wed 00:00"},
		"no wait":                     {view.WithinWait(0), "at once"},
		"a wait":                      {view.WithinWait(90 * time.Second), "within 1.5 min"},
		"a car of no class":           {view.CarsOf(1, ""), "1 car"},
		"a class that is a noun":      {view.CarsOf(2, "van"), "2 vans"},
		"a class that is not":         {view.CarsOf(2, "luxury"), "2 luxury cars"},
		"one bus":                     {view.CarsOf(1, "minibus"), "1 minibus"},
		"several buses":               {view.CarsOf(2, "minibus"), "2 minibuses"},
	} {
		Equal(t, name, test.got, test.want)
	}
}

func TestATrendIsGoodIfItGoesTheBetterWay(t *testing.T) {
	for name, test := range map[string]struct {
		change float64
		better view.Better
		want   view.Remark
	}{
		"up, as it should":          {2, view.Higher, view.GoodNews("▲ 2 above May")},
		"down, but should rise":     {-2, view.Higher, view.BadNews("▼ 2 below May")},
		"up, but should fall":       {2, view.Lower, view.BadNews("▲ 2 above May")},
		"down, as it should":        {-2, view.Lower, view.GoodNews("▼ 2 below May")},
		"just large enough to show": {0.6, view.Neither, view.Say("▲ 1 above May")},
		"too small to show":         {0.4, view.Higher, view.Say("same as May")},
	} {
		Equal(t, name, view.Trend(test.change, view.Whole, test.better, "May"), test.want)
	}
	Equal(t, "a percentage of nothing", view.PercentTrend(5, 0, view.Higher, "May"), view.Remark{})
}

func TestACostWithinHalfAPercentIsOnBudget(t *testing.T) {
	c := Config(t, "disposal: {currency: $}")
	for _, test := range []struct {
		cost, budget float64
		want         string
		isWithin     bool
	}{
		{1004, 1000, "on budget", true},
		{1005, 1000, "1% over budget", false},
		{996, 1000, "on budget", true},
		{995, 1000, "1% under budget", true},
		{0.4, 0, "on budget", true},
		{7, 0, "$7 over budget", false},
	} {
		standing, isWithin := view.AgainstBudget(c, test.cost, test.budget)
		Equal(t, "standing", standing, test.want)
		Equal(t, test.want+" is within", isWithin, test.isWithin)
	}
}

func TestATableLinesUpItsColumns(t *testing.T) {
	table := view.Table{Title: "Cars", Head: []string{"Fleet", "Jobs"}, Notes: []string{"A note."}}
	table.Add("Café car", 7)
	table.Add("Base", 12345)
	Equal(t, "text", table.String(), `Cars
Fleet      Jobs
Café car      7
Base      12345
A note.
`)
}

func TestTheVendorIsToldWhichShiftChanges(t *testing.T) {
	for want, a := range map[string]fleet.Advice{
		"Release 2 cars (Ann and 1 more) at 13:00, from the shift Tue 31 Mar 09:00 to 17:00.": {
			Action: fleet.StandDown, Vehicles: 2, Cars: fleet.NewNames([]string{"Ann"}),
			ShiftStart: at(9), From: at(13), Until: at(17),
		},
		"Cancel 1 van of the shift Tue 31 Mar 09:00 to 17:00.": {
			Action: fleet.StandDown, Vehicles: 1, Class: "van", ShiftStart: at(9), From: at(9), Until: at(17),
		},
		"Keep 1 car of the shift Tue 31 Mar 09:00 to 17:00 on until 19:00.": {
			Action: fleet.Activate, Vehicles: 1, ShiftStart: at(9), From: at(17), Until: at(19),
		},
		"Send 3 cars for a new shift, Tue 31 Mar 18:00 to 21:00.": {
			Action: fleet.Activate, Vehicles: 3, From: at(18), Until: at(21),
		},
	} {
		Equal(t, "message", view.ToVendor(Config(t, ""), []fleet.Advice{a}), view.VendorMessage{
			Subject: "Harbour Hotel: change to hired cars, Tue 31 Mar",
			Text:    "Harbour Hotel asks you to:\n- " + want + "\nPlease confirm. Thank you.",
		})
	}
}

func TestTheBalanceChartSetsApartWhatTheAdviceChangesByHalfPast(t *testing.T) {
	hours := []fleet.Hour{{Start: at(10), Disposal: 4}, {Start: at(11), Disposal: 4}, {Start: at(12), Disposal: 4}}
	advice := []fleet.Advice{
		{Action: fleet.StandDown, Vehicles: 3, From: at(10).Add(45 * time.Minute), Until: at(13)},
		{Action: fleet.Activate, Vehicles: 1, From: at(12).Add(30 * time.Minute), Until: at(15)},
	}
	bars := map[string][]float64{}
	for _, bar := range view.BalanceChart(hours, advice).Bars {
		bars[bar.Name] = bar.Values
	}
	Equal(t, "kept", bars["Disposal"], []float64{4, 1, 1})
	Equal(t, "called in", bars["Call in"], []float64{0, 0, 1})
	Equal(t, "released, less those called in", bars["Release"], []float64{0, 3, 2})
}

func TestADriverWhoIsOnTheRosterTwiceCountsOnce(t *testing.T) {
	shift := func(driver string, from, until int) fleet.Shift {
		return fleet.Shift{Fleet: fleet.InHouse, Driver: driver, Count: 1, Start: at(from), End: at(until)}
	}
	shifts := []fleet.Shift{shift("Ann", 1, 3), shift("Bob", 1, 3), shift("Ann", 1, 3), shift("Cy", -2, 2)}
	lines := view.ShiftsOfDay(shifts, at(0))
	Contains(t, lines[1], "on duty  1  3  2  0")
	Equal(t, "shifts", lines[2:], []string{
		"from Mon 22:00-02:00, " + fleet.InHouse.Count(1) + ": Cy",
		"01:00-03:00, " + fleet.InHouse.Count(2) + ": Ann; Bob",
	})
}
