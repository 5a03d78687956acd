package plan_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func weekTerms(t *testing.T) plan.Terms {
	rules := Config(t, "site: {timezone: UTC}").Disposal.Rules()
	return plan.Terms{DisposalRules: rules, InHouseCars: balance.NoLimit, Stop: func() func() bool { return never }}
}

// needs returns the hours of a week, of which those given by their number need cars.
func needs(from time.Time, cars map[int]int) (hours []fleet.Hour) {
	for at := from; at.Before(fleet.AddDays(from, plan.Days)); at = at.Add(time.Hour) {
		hours = append(hours, fleet.Hour{Start: at, Need: cars[len(hours)]})
	}
	return hours
}

func listed(orders []plan.Order) (text []string) {
	for _, o := range orders {
		text = append(text, fmt.Sprintf("%d %s-%s", o.Vehicles, o.Start.Format("Mon 15"), o.End.Format("15")))
	}
	return text
}

func TestCarsThatRunPastFiveCountOnTheNextDay(t *testing.T) {
	from := Time(t, "UTC", "2026-03-02T05:00")
	terms := weekTerms(t)
	terms.MinShift = 8 * time.Hour
	lastNight := []fleet.Shift{{Fleet: fleet.Disposal, Start: from.Add(-6 * time.Hour), End: from.Add(2 * time.Hour), Count: 3}}
	cars := map[int]int{0: 3, 1: 3, 18: 4, 19: 4, 20: 4, 21: 4, 22: 4, 23: 4, 24: 4}
	terms.EarliestStart, terms.LatestStart = 23*time.Hour, 23*time.Hour
	week := plan.ForWeek(from, needs(from, cars), lastNight, terms)
	Equal(t, "orders", listed(week.Orders), []string{"4 Mon 23-07"})
	Equal(t, "uncovered", plan.Uncovered(week.After(week.Orders)), 0)
}

func TestACutIsPhasedIn(t *testing.T) {
	from := Time(t, "UTC", "2026-03-02T05:00")
	terms := weekTerms(t)
	terms.MaxCut = 4
	shifts := []fleet.Shift{{Fleet: fleet.Disposal, Start: from.Add(-7*24*time.Hour + 3*time.Hour), End: from.Add(-7*24*time.Hour + 7*time.Hour), Count: 11}}
	for _, want := range []string{"7 Mon 08-12", "3 Mon 08-12", "2 Mon 08-12"} {
		week := plan.ForWeek(from, needs(from, map[int]int{3: 2, 4: 2, 5: 2, 6: 2}), shifts, terms)
		Equal(t, "orders", listed(week.Orders), []string{want})
		from, shifts = week.Until(), plan.Shifts(week.Orders)
	}
}

func TestWeeksWithAClockChangeAreCoveredLawfully(t *testing.T) {
	Slow(t)
	for _, monday := range []string{"2026-03-23T05:00", "2026-10-19T05:00"} {
		from, cars := Time(t, "Europe/London", monday), map[int]int{}
		for hour := range 170 {
			cars[hour] = 1 + hour%5
		}
		terms := weekTerms(t)
		terms.MaxShift = 9 * time.Hour
		week := plan.ForWeek(from, needs(from, cars), nil, terms)
		Equal(t, "uncovered", plan.Uncovered(week.After(week.Orders)), 0)
		Equal(t, "breaches", plan.Breaches(week.Orders, terms.DisposalRules), nil)
	}
}

func TestACancelledSearchStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stop := plan.StopAfter(ctx, time.Hour, time.Now)()
	before := stop()
	cancel()
	Equal(t, "stopped, before and after", []bool{before, stop()}, []bool{false, true})
}

func TestAnEditedOrderMayBreakTheVendorsRules(t *testing.T) {
	order := func(cars, from, until int) plan.Order {
		at := func(hour int) time.Time { return time.Date(2026, 3, 2, hour, 0, 0, 0, time.UTC) }
		return plan.Order{Start: at(from), End: at(until), Vehicles: cars}
	}
	six := slices.Repeat([]plan.Order{order(1, 8, 12)}, 6)
	for name, c := range map[string]struct {
		orders []plan.Order
		want   []plan.Rule
	}{
		"at every limit":         {[]plan.Order{order(60, 5, 8), order(1, 23, 31)}, nil},
		"too early":              {[]plan.Order{order(1, 4, 8)}, []plan.Rule{plan.StartTimes}},
		"too short and too big":  {[]plan.Order{order(61, 8, 10)}, []plan.Rule{plan.MinShift, plan.MaxVehicles}},
		"too long":               {[]plan.Order{order(1, 8, 17)}, []plan.Rule{plan.MaxShift}},
		"twelve shifts in a day": {slices.Repeat(six, 2), []plan.Rule{plan.MaxShifts}},
		"a seventh the next day": {append(slices.Clone(six), order(1, 29, 33)), nil},
	} {
		var got []plan.Rule
		for _, breach := range plan.FindBreaches(c.orders, terms) {
			got = append(got, breach.Rule)
		}
		Equal(t, name, got, c.want)
	}
}

func TestOnlyAGapThatHasWidenedIsNew(t *testing.T) {
	known := plan.Gaps{"same": 2, "wider": 1, "closed": 9}
	Equal(t, "gaps", plan.Gaps{"same": 2, "wider": 3, "new": 1}.Beyond(known), plan.Gaps{"wider": 3, "new": 1})
}
