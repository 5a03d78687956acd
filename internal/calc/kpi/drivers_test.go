package kpi_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestOnlyARealDifferenceMakesADriverStandOut(t *testing.T) {
	var h hotel
	lengths := map[string]float64{"A": 1, "B": 1, "C": 1, "D": 1, "E": 1, "F": 1, "Hair": 1.05, "Slow": 1.4, "Quick": 0.7}
	for i := range kpi.MinTimedJobs {
		for driver, hours := range lengths {
			h.Jobs = append(h.Jobs, job(driver, "", 2*float64(i), 2*float64(i)+hours))
		}
		estimated := job("Guess", "", 2*float64(i), 2*float64(i)+2)
		estimated.PlannedEnd = estimated.End
		h.Jobs = append(h.Jobs, estimated)
	}
	h.Jobs = append(h.Jobs, job("New", "", 22, 25))
	drivers := h.book().Drivers(at(0), at(24), "")
	var out []string
	for _, d := range drivers.StandingOut() {
		out = append(out, d.Name+" "+text(d.Pace)[0])
	}
	Equal(t, "standing out", out, []string{"Slow 140", "Quick 70"})
	for _, name := range []string{"new", "GUESS"} {
		d, found := drivers.Find(name)
		Equal(t, name+" is found", found, true)
		Equal(t, name, d.Verdict, kpi.TooFew)
	}
}

// trips gives a driver so many jobs of one length, all from 08:00.
func trips(driver string, count int, minutes float64) jobs {
	return slices.Repeat(jobs{job(driver, "", 8, 8+minutes/60)}, count)
}

func TestDriversAreListedMostUnusualFirst(t *testing.T) {
	var h hotel
	h.Jobs = slices.Concat(
		trips("Crowd", 100, 100), trips("Also", 10, 100), trips("Nine", 9, 300),
		trips("On high", 10, 110), trips("Over", 10, 111), trips("Far over", 10, 150),
		trips("On low", 10, 90), trips("Under", 10, 89), trips("Far under", 10, 50),
	)
	type verdict struct {
		name    string
		verdict kpi.Verdict
	}
	var got []verdict
	for _, d := range h.book().Drivers(at(0), at(24), "").Drivers {
		got = append(got, verdict{d.Name, d.Verdict})
	}
	Equal(t, "drivers", got, []verdict{
		{"Far over", kpi.Longer}, {"Over", kpi.Longer}, {"Far under", kpi.Shorter}, {"Under", kpi.Shorter},
		{"On high", kpi.Usual}, {"Also", kpi.Usual}, {"Crowd", kpi.Usual}, {"On low", kpi.Usual}, {"Nine", kpi.TooFew},
	})

	low, high := kpi.UsualPace(kpi.Spread{Lower: 80, Upper: 125})
	Equal(t, "a wide fleet's usual pace", []float64{low, high}, []float64{80, 125})
}

func TestTheSpreadOfLengths(t *testing.T) {
	var h hotel
	for minutes := 100.0; minutes > 0; minutes-- {
		h.Jobs = append(h.Jobs, trips("", 1, minutes)...)
	}
	h.Jobs = append(h.Jobs, fleet.Job{Type: "Barge", Start: at(9)}, fleet.Job{Start: at(9)})
	Equal(t, "types", h.book().Drivers(at(0), at(24), "").Types, []kpi.TypeSpread{
		{Name: "Barge"},
		{Name: "Trip", Timed: 100, Spread: kpi.Spread{Low: 10, Lower: 25, Median: 50.5, Upper: 75, High: 90}},
	})
}

func TestADriverIsComparedTypeByType(t *testing.T) {
	tour := func(driver string, from, until float64) fleet.Job {
		return fleet.Job{Type: "T", Driver: driver, Start: at(from), End: at(until)}
	}
	h := hotel{days: 3, noRoster: []int{2}, shifts: shifts{
		drivenBy("Ann", shift(fleet.InHouse, 1, -2, 10)), drivenBy("Team", shift(fleet.Base, 2, 8, 12)),
		drivenBy("Idle", shift(fleet.InHouse, 1, 8, 12)), drivenBy("ANN", shift(fleet.InHouse, 1, 30, 36)),
		drivenBy("Ann", shift(fleet.InHouse, 1, 50, 60)), drivenBy("Cy", shift(fleet.InHouse, 1, 20, 20.5)),
	}}
	h.Now = at(56)
	h.Jobs = jobs{
		job("Ann", "", -1, 1), // not a job of these days, though it keeps her busy for an hour
		job("Ann", "", 0, 1), withStatus(fleet.Cancelled, job("Ann", "", 3, 4)), tour("ann", 6, 12),
		tour("Team", 8, 11), tour("Team", 9, 12), tour("Team", 9, 12),
		job("Bo", "", 12, 14), job("Cy", "", 20, 21), job("Ann", "", 30, 31),
		job("Bo", "", 54, 56), job("Bo", "", 55, 57), job("Bo", "", 56, 57), // over, under way, and still to come
	}
	all, tours := h.book().Drivers(at(0), at(72), ""), h.book().Drivers(at(0), at(72), "Tour")
	for name, c := range map[string]struct {
		among       kpi.Drivers
		driver      string
		jobs, timed int
		want        string // hours, use, median minutes and pace
	}{
		"one long tour":      {all, "Ann", 3, 3, "16, 37.5, 60, 100"},
		"only her tours":     {tours, "Ann", 1, 1, "16, 37.5, 360, 200"},
		"a team of two cars": {all, "team", 3, 3, "8, 87.5, 180, 100"},
		"not on the roster":  {all, "Bo", 3, 2, "no roster, no roster, 120, 200"},
		"a short shift":      {all, "Cy", 1, 1, "0.5, 100, 60, 100"},
		"no tours":           {tours, "Bo", 0, 0, "0, no jobs, no jobs, no jobs"},
		"no jobs":            {all, "Idle", 0, 0, "0, no jobs, no jobs, no jobs"},
	} {
		d, isFound := c.among.Find(c.driver)
		Equal(t, name+": found", isFound, c.jobs > 0)
		Equal(t, name+": name", strings.ToLower(d.Name), strings.ToLower(c.driver))
		Equal(t, name+": jobs and timed jobs", []int{d.Jobs, d.Timed}, []int{c.jobs, c.timed})
		expect(t, name, c.want, d.Hours, d.Use, d.Minutes, d.Pace)
	}
	Equal(t, "jobs a driver", all.Jobs, kpi.Spread{Low: 1, Lower: 1, Median: 3, Upper: 3, High: 3})
	Equal(t, "pace", all.Pace, kpi.Spread{Low: 100, Lower: 100, Median: 100, Upper: 200, High: 200})

	h.Now = at(5)
	ann, _ := h.book().Drivers(at(0), at(24), "").Find("Ann")
	expect(t, "in the middle of her shift", "5, 20", ann.Hours, ann.Use)
}

func TestWhyDriversCannotBeCompared(t *testing.T) {
	for want, all := range map[string]jobs{
		"no bookings":  nil,
		"no driver":    {job("", "", 8, 9)},
		"no end times": {{Driver: "Ann", Start: at(8)}},
		"0":            {job("Ann", "", 8, 9)},
	} {
		drivers := hotel{History: kpi.History{Jobs: all}}.book().Drivers(at(0), at(24), "")
		expect(t, "lack", want, kpi.Figure{Lacks: drivers.Lacks})
		if want == "no end times" {
			expect(t, "a driver", "no end times, no end times", drivers.Drivers[0].Minutes, drivers.Drivers[0].Pace)
			Equal(t, "pace", drivers.Pace, kpi.Spread{})
		}
	}
}

func TestADriversMedianIsTheMiddleJob(t *testing.T) {
	var h hotel
	h.Jobs = slices.Concat(trips("", 1, 5), trips("Ann", 1, 10), trips("Ann", 1, 60), trips("Ann", 1, 20))
	ann, _ := h.book().Drivers(at(0), at(24), "").Find("Ann")
	expect(t, "minutes", "20", ann.Minutes)
}
