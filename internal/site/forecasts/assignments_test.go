package forecasts_test

import (
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/demo"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestHowLongAJobHoldsItsCar(t *testing.T) {
	c, now := Config(t, ""), Time(t, "Asia/Singapore", "2026-03-31 13:00")
	in := func(minutes time.Duration) time.Time { return now.Add(minutes * time.Minute) }
	signedOff := slices.Repeat([]fleet.Job{{Start: in(-300), End: in(-240)}}, 3)
	for name, test := range map[string]struct {
		others []fleet.Job
		job    fleet.Job
		want   string
	}{
		"a planned end": {nil, fleet.Job{Start: in(-30), End: in(200), PlannedEnd: in(200)}, "16:20"},

		"no end: the mean and two deviations": {nil, fleet.Job{Start: in(-30)}, "14:10"},
		"it has ended":                        {signedOff, fleet.Job{Start: in(-30), End: in(-5)}, ""},
		"overdue, where ends are recorded":    {signedOff, fleet.Job{Start: in(-150)}, "14:00"},
		"overdue, where they are not":         {nil, fleet.Job{Start: in(-150)}, ""},
		"never signed off":                    {signedOff, fleet.Job{Start: in(-290)}, ""},
		"cancelled":                           {nil, fleet.Job{Start: in(60), Status: fleet.Cancelled}, ""},
		"not booked yet":                      {nil, fleet.Job{Start: in(60), BookedAt: in(30)}, ""},
	} {
		test.job.Driver = "Ann"
		got := ""
		for _, job := range forecasts.Assignments(c, append(slices.Clone(test.others), test.job), now) {
			got += job.Until.Format("15:04")
		}
		Equal(t, name, got, test.want)
	}
}

func TestAnExportThatLosesItsClassesIsNoticed(t *testing.T) {
	c, now := Config(t, "fleet: {classes: {saloon: {}, van: {covers: [saloon]}}}"), at("03-31 13:00")
	jobs := demo.Jobs(now.AddDate(0, 0, -20), now.AddDate(0, 0, 2), c.Types(), 1)
	Equal(t, "as usual", forecasts.MissingClass(c, jobs, now), "")
	for i := range jobs {
		if jobs[i].Start.After(now.AddDate(0, 0, -2)) {
			jobs[i].Class = ""
		}
	}
	Contains(t, forecasts.MissingClass(c, jobs, now), "of the class van")
}
