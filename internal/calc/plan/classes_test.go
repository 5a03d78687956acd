package plan_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestTheWeeksOrderCoversEachClass(t *testing.T) {
	Slow(t)
	from := time.Date(2026, 4, 6, 5, 0, 0, 0, time.UTC)
	terms := plan.Terms{
		DisposalRules: fleet.DisposalRules{
			MinShift: 3 * time.Hour, MaxShift: 8 * time.Hour, EarliestStart: 5 * time.Hour, LatestStart: 23 * time.Hour, MaxShifts: 6, MaxVehicles: 60,
		},
		InHouseCars: balance.NoLimit, Stop: func() func() bool { return func() bool { return false } },
		Classes: fleet.NewClasses([]fleet.Class{{Name: "saloon", Default: true}, {Name: "van", Covers: []string{"saloon"}}}),
	}
	Property(t, func(t *rapid.T) {
		number := func(name string, most int) int { return rapid.IntRange(0, most).Draw(t, name) }
		ownSaloons, ownVans, vanJobs := number("own saloons", 4), number("own vans", 2), 0
		own := []fleet.Shift{
			{Fleet: fleet.Base, Class: "saloon", Start: from, End: from.AddDate(0, 0, 7), Count: ownSaloons},
			{Fleet: fleet.Base, Class: "van", Start: from, End: from.AddDate(0, 0, 7), Count: ownVans},
		}
		var all, vans []fleet.Hour
		for hour := range 8 {
			start, need := from.Add(time.Duration(4+hour)*time.Hour), number("van jobs", 3)
			vans, all = append(vans, fleet.Hour{Start: start, Need: need}), append(all, fleet.Hour{Start: start, Need: need + number("saloon jobs", 6)})
			vanJobs = max(vanJobs, need)
		}
		week := plan.ForClasses(from, all, []fleet.PoolHours{{Pool: terms.Classes.Pools()[0], Hours: vans}}, own, terms)
		for i, h := range all {
			cars := map[string]int{"saloon": ownSaloons, "van": ownVans}
			for _, s := range fleet.Touching(plan.Shifts(week.Orders), h.Start, h.End()) {
				cars[s.Class] += s.Count
			}
			if cars["van"] < vans[i].Need || cars["van"]+cars["saloon"] < h.Need || vanJobs <= ownVans && cars["van"] > ownVans {
				t.Fatalf("%v for %d jobs, %d of them for vans", cars, h.Need, vans[i].Need)
			}
		}
		if short := week.Short(week.Orders); len(short) > 0 {
			t.Fatalf("it calls itself short: %v", short)
		}
	})
}
