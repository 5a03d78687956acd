package kpi_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

func TestUsedMeansOnAJob(t *testing.T) {
	h := hotel{shifts: []fleet.Shift{
		{Driver: "Ann", Fleet: fleet.InHouse, Start: at(8), End: at(18), Count: 1},
		{Driver: "Bo", Fleet: fleet.InHouse, Start: at(8), End: at(18), Count: 1},
		{Fleet: fleet.Disposal, Start: at(-2), End: at(2), Count: 1},
		{Fleet: fleet.Disposal, Start: at(12), End: at(16), Count: 2},
	}}
	cancelled := job("", "X1", 12, 13)
	cancelled.Status = fleet.Cancelled
	h.Jobs = []fleet.Job{
		job("", "X9", -1, 0.5),                          // half an hour of it is on this day
		job("Ann", "", 9, 11), job("ann", "", 10, 11.5), // one car with two bookings
		cancelled,
		{Vehicle: "X2", Start: at(13)}, // which lasts the usual hour
		job("", "X1", 15, 19),          // and runs three hours past its shift
	}
	use := func(w kpi.Work) []string { return text(w.Hours, w.UsedHours, w.IdleHours, w.Use) }
	p := h.firstDay()
	Equal(t, "in-house", use(p.Fleets[fleet.InHouse]), []string{"20", "2.5", "17.5", "12.5"})
	Equal(t, "disposal", use(p.Fleets[fleet.Disposal]), []string{"10", "2.5", "7.5", "25"})
	Equal(t, "all", use(p.Total), []string{"30", "5", "25", "16.6667"})

	ann, _ := h.book().Drivers(at(0), at(24), "").Find("Ann")
	Equal(t, "a driver's own", text(ann.Hours, ann.Use), []string{"10", "25"})

	h.Now = at(13.5)
	Equal(t, "at half past one", use(h.firstDay().Fleets[fleet.Disposal]), []string{"10", "1", "4", "20"})
	hours := h.book().Hours(at(0), at(24))
	Equal(t, "by hour", text(hours[0].DisposalUsed, hours[12].DisposalUsed, hours[13].DisposalUsed), []string{"0.5", "0", "not yet"})

	h.Now, h.Jobs = at(100), append(h.Jobs, job("", "", 15, 16))
	p = h.firstDay()
	Equal(t, "with a job of no known fleet", text(p.Fleets[fleet.Disposal].IdleHours, p.Total.IdleHours), []string{"no car named", "24"})
}

// busyHotel has the same on both days: 10 in-house hours for 2 jobs, 4 base hours for 1, and 6 disposal hours for 1.
func busyHotel(prices func(day int) kpi.Prices) hotel {
	var h hotel
	for _, day := range []float64{0, 24} {
		h.shifts = append(h.shifts,
			drivenBy("Ann", shift(fleet.InHouse, 1, day+8, day+18)),
			drivenBy("Bo", shift(fleet.Base, 1, day+8, day+12)),
			shift(fleet.Disposal, 2, day+8, day+11),
		)
		h.Jobs = append(h.Jobs,
			job("Ann", "", day+8, day+9), job("Bo", "", day+8, day+10), job("", "X1", day+8, day+11),
			job("Ann", "", day+12, day+13),
		)
	}
	h.configure = func(s *kpi.Settings) {
		s.PricesOn = func(day time.Time) kpi.Prices { return prices(day.Day() - midnight.Day()) }
	}
	return h
}

func fullPrices(int) kpi.Prices {
	return kpi.Prices{
		Hourly: hourlyRates(), PerJob: 0.5, Overheads: 100, Depreciation: 39,
		Budget: kpi.Budget{Total: 700, Fixed: 400, Variable: 250, Depreciation: 50},
	}
}

func TestEachFleetsWork(t *testing.T) {
	p := busyHotel(func(day int) kpi.Prices {
		prices := fullPrices(day)
		prices.Hourly[fleet.Disposal] += 10 * float64(day)
		return prices
	}).allDays()
	for want, w := range map[string]kpi.Work{
		"20, 4, 0.2, 400, 100, 4, 16, 20":     p.Fleets[fleet.InHouse],
		"8, 2, 0.25, 240, 120, 4, 4, 50":      p.Fleets[fleet.Base],
		"12, 2, 0.166667, 660, 330, 6, 6, 50": p.Fleets[fleet.Disposal],
		"40, 8, 0.2, 1300, 162.5, 14, 26, 35": p.Total,
	} {
		expect(t, "work", want, w.Hours, w.Jobs, w.Productivity, w.Cost, w.CostPerJob, w.UsedHours, w.IdleHours, w.Use)
	}
	Equal(t, "notes", p.Notes, nil)

	idle := hotel{}.firstDay().Total
	expect(t, "a day with nothing", "0, no shifts, no jobs, no shifts", idle.Cost, idle.Productivity, idle.CostPerJob, idle.Use)
}

func TestCostsAndBudget(t *testing.T) {
	const fullCosts, fullBudget = "840, 602, 78, 1520, 200, 2, 190", "800, 500, 100, 1400"
	for name, c := range map[string]struct {
		onFirstDay func(*kpi.Prices)
		change     func(*hotel)
		costs      string // fixed, variable, depreciation, total, overheads, running costs, and total for each job
		budget     string // fixed, variable, depreciation and total
	}{
		"all is known": {costs: fullCosts, budget: fullBudget},
		"a day has no base rate": {
			onFirstDay: func(p *kpi.Prices) { delete(p.Hourly, fleet.Base) },
			costs:      "no rate, 602, 78, no rate, 200, 2, no rate", budget: fullBudget,
		},
		"a fleet with no hours needs no rate": {
			onFirstDay: func(p *kpi.Prices) { delete(p.Hourly, fleet.Disposal) },
			change:     func(h *hotel) { h.shifts = slices.Delete(h.shifts, 2, 3) },
			costs:      "840, 302, 78, 1220, 200, 2, 152.5", budget: fullBudget,
		},
		"a day has no budget": {
			onFirstDay: func(p *kpi.Prices) { p.Budget = kpi.Budget{} },
			costs:      fullCosts, budget: "no budget, no budget, no budget, no budget",
		},
		"a day's budget has no parts": {
			onFirstDay: func(p *kpi.Prices) { p.Budget = kpi.Budget{Total: 1} },
			costs:      fullCosts, budget: "no budget, no budget, no budget, 701",
		},
		"a day's budget has only some parts": {
			onFirstDay: func(p *kpi.Prices) { p.Budget = kpi.Budget{Total: 2, Fixed: 1, Variable: 1} },
			costs:      fullCosts, budget: "401, 251, 50, 702",
		},
		"or only others": {
			onFirstDay: func(p *kpi.Prices) { p.Budget = kpi.Budget{Total: 2, Fixed: 1, Depreciation: 1} },
			costs:      fullCosts, budget: "401, 250, 51, 702",
		},
		"a day has no roster": {
			change: func(h *hotel) { h.noRoster = []int{0} },
			costs:  "420, 301, 39, 760, 100, 1, 190", budget: "400, 250, 50, 700",
		},
		"a day has no bookings": {
			change: func(h *hotel) { h.noBookings = []int{0} },
			costs:  "420, 301, 39, 760, 100, 1, 190", budget: "400, 250, 50, 700",
		},
		"no day has a roster": {
			change: func(h *hotel) { h.noRoster = []int{0, 1} },
			costs:  strings.Repeat("no roster, ", 6) + "no roster", budget: "no roster, no roster, no roster, no roster",
		},
		"running costs need each job's fleet": {
			change: func(h *hotel) { h.Jobs[0].Driver = "" },
			costs:  "840, no car named, 78, no car named, 200, no car named, no car named", budget: fullBudget,
		},
	} {
		h := busyHotel(func(day int) kpi.Prices {
			prices := fullPrices(day)
			if day == 0 && c.onFirstDay != nil {
				c.onFirstDay(&prices)
			}
			return prices
		})
		if c.change != nil {
			c.change(&h)
		}
		p := h.allDays()
		costs, budget := p.Costs, p.Budget
		expect(t, name, c.costs,
			costs.Fixed, costs.Variable, costs.Depreciation, costs.Total, p.Overheads, p.Running, p.FullCostPerJob)
		expect(t, name+": budget", c.budget, budget.Fixed, budget.Variable, budget.Depreciation, budget.Total)
	}
}

func TestOnlyRunningCostsNeedEachJobsFleet(t *testing.T) {
	for perJob, want := range map[float64]string{0: "0", 3: "no car named"} {
		h := busyHotel(func(day int) kpi.Prices { return kpi.Prices{PerJob: perJob * float64(1-day)} })
		h.Jobs[0].Driver = ""
		expect(t, fmt.Sprint(perJob, " a job on the first day"), want, h.allDays().Running)
	}
}

func TestWhichFleetDidAJob(t *testing.T) {
	car := shift(fleet.Base, 1, 8, 12)
	car.Vehicle = "SGA 1"
	h := hotel{
		shifts: shifts{
			drivenBy("Ann", shift(fleet.InHouse, 1, 6, 10)), drivenBy("Ann", shift(fleet.Base, 1, 14, 18)), car,
			shift(fleet.InHouse, 5, 0, 24),
		},
		configure: func(s *kpi.Settings) {
			s.Members = map[string][]string{"disposal": {"X*", "Lim Bros."}, "base": {"B?"}}
		},
	}
	for name, c := range map[string]struct {
		job  fleet.Job
		want string // jobs of the in-house, base and disposal fleets
	}{
		"before the driver's first shift":  {job("ANN", "", 5, 6), "1, 0, 0"},
		"between her shifts":               {job("Ann", "", 13, 14), "1, 0, 0"},
		"as her second shift starts":       {job("Ann", "", 14, 15), "0, 1, 0"},
		"a rostered vehicle":               {job("Zed", "sga1", 9, 10), "0, 1, 0"},
		"the driver before the vehicle":    {job("Ann", "SGA 1", 9, 10), "1, 0, 0"},
		"a pattern before the roster":      {job("Ann", "x9", 9, 10), "0, 0, 1"},
		"a listed driver, spelled loosely": {job("lim bros", "", 9, 10), "0, 0, 1"},
		"a listed vehicle before a driver": {job("Lim Bros.", "B1", 9, 10), "0, 1, 0"},
		"nobody":                           {job("", "", 9, 10), "no car named, no car named, no car named"},
	} {
		h.Jobs = jobs{c.job}
		fleets := h.firstDay().Fleets
		expect(t, name, c.want, fleets[fleet.InHouse].Jobs, fleets[fleet.Base].Jobs, fleets[fleet.Disposal].Jobs)
	}

	h.Jobs = jobs{job("", "", 9, 10)}
	h.configure = func(s *kpi.Settings) { s.Members = map[string][]string{"base": {"*"}} }
	expect(t, "no name fits even a star", "no car named", h.firstDay().Fleets[fleet.Base].Jobs)
}

func TestOnlyASingleCarCannotDoTwoJobsAtOnce(t *testing.T) {
	h := hotel{shifts: shifts{
		drivenBy("Ann", shift(fleet.InHouse, 1, 8, 18)), shift(fleet.InHouse, 1, 8, 18),
		drivenBy("Team", shift(fleet.Base, 2, 8, 18)),
	}}
	h.Jobs = jobs{
		job("Ann", "", 8, 12), job("Team", "", 8, 10), job("Ann", "", 9, 10), job("Team", "", 9, 10), job("Ann", "", 11, 13),
		job("", "", 20, 21), // when no car is on duty
	}
	expect(t, "hours used", "8", h.firstDay().Total.UsedHours)
}

func TestJobsOfNoKnownFleet(t *testing.T) {
	placed, unplaced := job("", "X1", 8, 9), job("", "", 10, 11)
	for name, c := range map[string]struct {
		jobs  jobs
		now   time.Time
		want  string // the disposal fleet's jobs and hours used, and those of all fleets
		notes []string
	}{
		"one in ten": {
			append(slices.Repeat(jobs{placed}, 9), unplaced), at(24), "9, 1, 10, 2",
			[]string{"1 of 10 jobs could not be placed in a fleet, and count only in the total."},
		},
		"two in nineteen": {
			append(slices.Repeat(jobs{placed}, 17), unplaced, unplaced), at(24), "no car named, no car named, 19, 2", nil,
		},
		"still to come":        {jobs{placed, unplaced}, at(10), "not yet, 1, 2, 1", nil},
		"while the car is out": {jobs{placed, job("", "", 8, 9)}, at(24), "no car named, no car named, 2, 1", nil},
	} {
		h := hotel{History: kpi.History{Jobs: c.jobs, Now: c.now}, shifts: shifts{shift(fleet.Disposal, 1, 8, 12)}}
		p := h.firstDay()
		hired := p.Fleets[fleet.Disposal]
		expect(t, name, c.want, hired.Jobs, hired.UsedHours, p.Total.Jobs, p.Total.UsedHours)
		Equal(t, name+": notes", p.Notes, c.notes)
	}
}

func TestOverOneJobInFiftyWithNoPaidHoursIsNoted(t *testing.T) {
	const note = "2 jobs were done by a fleet that has no shifts on the roster for that day, so their cost is not counted."
	for paidJobs, want := range map[int][]string{98: nil, 97: {note}} {
		h := hotel{shifts: shifts{drivenBy("Ann", shift(fleet.InHouse, 1, 8, 9))}}
		h.Jobs = append(trips("Ann", paidJobs, 10), job("", "X1", 9, 10), job("", "X1", 33, 34))
		p := h.allDays()
		Equal(t, "unpaid jobs", p.UnpaidJobs, 2)
		Equal(t, "notes", p.Notes, want)
	}
	Equal(t, "one in 49", kpi.Period{UnpaidJobs: 1, Total: kpi.Work{Jobs: kpi.Figure{Value: 49}}}.LacksShifts(), true)
}

func TestAJobThatEndsAsItStartsTakesTheUsualTime(t *testing.T) {
	h := hotel{History: kpi.History{Jobs: jobs{job("", "X1", 9, 9)}}, shifts: shifts{shift(fleet.Disposal, 1, 8, 12)}}
	expect(t, "hours used", "1", h.firstDay().Total.UsedHours)
}

func TestOnlyServedJobsAreAFleetsWork(t *testing.T) {
	h := hotel{shifts: shifts{drivenBy("Ann", shift(fleet.InHouse, 1, 8, 12))}}
	h.configure = func(s *kpi.Settings) { s.Members = map[string][]string{"base": {"B*"}} }
	h.Jobs = jobs{job("Ann", "", 8, 9), withStatus(fleet.Unserved, job("Ann", "", 9, 10)), job("", "B1", 10, 11)}
	p := h.firstDay()
	expect(t, "in-house and all jobs", "1, 2", p.Fleets[fleet.InHouse].Jobs, p.Total.Jobs)
	Equal(t, "the base job has no shift", p.UnpaidJobs, 1)
	expect(t, "an in-house job uses no disposal car", "0", h.book().Hours(at(0), at(24))[8].DisposalUsed)

	h.Jobs = jobs{job("", "", 8, 9)}
	expect(t, "a job of no known fleet uses the idle in-house car", "1", h.firstDay().Total.UsedHours)

	h.Jobs, h.noRoster = nil, []int{0}
	base := h.firstDay().Fleets[fleet.Base]
	expect(t, "with no roster", "no roster, no roster, no roster", base.Hours, base.Jobs, base.UsedHours)
}
