package kpi_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/balance"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/kpi"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	. "github.com/limobot/limobot/internal/testkit"
)

var midnight = time.Date(2026, 3, 2, 0, 0, 0, 0, time.FixedZone("", 8*3600))

func at(hour float64) time.Time { return midnight.Add(time.Duration(hour * float64(time.Hour))) }

// hotel is two days, at 20, 30 and 50 an hour. Vehicles whose names begin with X are hired.
type hotel struct {
	kpi.History
	shifts []fleet.Shift
	rules  fleet.DisposalRules
}

func (h hotel) book() *kpi.Book {
	if h.Now.IsZero() {
		h.Now = at(100)
	}
	for day := range 2 {
		start := at(24 * float64(day))
		shifts := fleet.Touching(h.shifts, start, start.Add(24*time.Hour))
		h.Days = append(h.Days, kpi.DayRecord{Start: start, HasRoster: true, Shifts: shifts})
	}
	never := func(time.Time) bool { return false }
	h.HasPlan, h.HasOrder = never, never
	book := &kpi.Book{RecordingSince: at(-24)}
	for _, day := range kpi.Total(h.History, kpi.Settings{
		Types: fleet.NewTypes([]fleet.JobType{{Name: "Trip", Mean: time.Hour}}, "Trip"), Measure: demand.Ongoing,
		InHouseCars: balance.NoLimit, Rules: h.rules, Members: map[string][]string{"disposal": {"X*"}},
		PricesOn: func(time.Time) kpi.Prices {
			return kpi.Prices{Hourly: map[fleet.Kind]float64{fleet.InHouse: 20, fleet.Base: 30, fleet.Disposal: 50}}
		},
	}) {
		book.Days = append(book.Days, kpi.BookDay{Day: day, HasJobs: true, HasStatus: true})
	}
	return book
}

func (h hotel) firstDay() kpi.Period { return h.book().Period(at(0), at(24)) }

func text(all ...kpi.Figure) (texts []string) {
	for _, f := range all {
		if f.Known() {
			texts = append(texts, fmt.Sprintf("%.6g", f.Value+0))
		} else {
			texts = append(texts, f.Lacks.Label)
		}
	}
	return texts
}

func release(cars int, from, until float64) fleet.Advice {
	return fleet.Advice{Action: fleet.StandDown, Vehicles: cars, From: at(from), Until: at(until)}
}

func callIn(cars int, from, until float64) fleet.Advice {
	return fleet.Advice{Action: fleet.Activate, Vehicles: cars, From: at(from), Until: at(until)}
}

func report(hour float64, due ...fleet.Advice) fleet.Report {
	return fleet.Report{At: at(hour), Due: due}
}

func recorded(hour float64, a fleet.Advice) supply.Change {
	return supply.Change{Advice: a, RecordedAt: at(hour)}
}

func TestSavingsAreNetOfCallInsAndFees(t *testing.T) {
	h := hotel{rules: fleet.DisposalRules{
		SameDay: fleet.SameDayTerms{Premium: 0.2},
		Late:    fleet.LateTerms{Within: 2 * time.Hour, Fee: 0.5, Share: 0.25},
	}}
	h.Changes = []supply.Change{
		recorded(6, release(2, 10, 14)),   // 8 hours, in good time
		recorded(15, release(1, 16, 20)),  // 4 hours, late: half an hour's fee, and a quarter still paid
		recorded(21, callIn(3, 22, 26.0)), // 6 hours on each day, at a fifth more
	}
	p := h.firstDay()
	Equal(t, "hours", text(p.SavedHours, p.AddedHours, p.NetSavedHours), []string{"12", "6", "6"})
	Equal(t, "money", text(p.Saved, p.Added, p.Fees, p.NetSaved), []string{"600", "300", "135", "165"})
	Equal(t, "the fees are a cost", text(p.Fleets[fleet.Disposal].Cost), []string{"135"})
	next := h.book().Period(at(24), at(48))
	Equal(t, "the next day", text(next.NetSavedHours, next.NetSaved), []string{"-6", "-360"})
}

func TestAdviceCountsOnceHoweverOftenItIsRepeated(t *testing.T) {
	type (
		reports = []fleet.Report
		changes = []supply.Change
	)
	repeated := reports{report(9, release(4, 10, 14)), report(10, release(4, 11, 14)), report(11, release(4, 12, 14))}
	shortened := []supply.Edit{
		{Start: at(6), End: at(14), Cars: -4, SeenAt: at(10)}, {Start: at(6), End: at(10), Cars: 4, SeenAt: at(10)},
	}
	for name, c := range map[string]struct {
		history kpi.History
		want    string // hours advised, share followed, hours and money forgone, and hours not called in
	}{
		"no reports":    {kpi.History{}, "[no reports no reports no reports no reports no reports]"},
		"nothing due":   {kpi.History{Reports: reports{report(9)}}, "[0 none due 0 0 0]"},
		"never taken":   {kpi.History{Reports: repeated}, "[16 0 16 800 0]"},
		"taken at once": {kpi.History{Reports: repeated[:1], Changes: changes{recorded(9.1, release(4, 10, 14))}}, "[16 100 0 0 0]"},
		"taken late":    {kpi.History{Reports: repeated, Changes: changes{recorded(11.1, release(4, 12, 14))}}, "[16 50 8 400 0]"},
		"taken in part, and the rest asked again": {kpi.History{
			Reports: reports{report(9, release(4, 10, 14)), report(10, release(3, 11, 14))},
			Changes: changes{recorded(9.1, release(1, 10, 14))},
		}, "[16 25 12 600 0]"},
		"taken, and then more asked": {kpi.History{
			Reports: reports{report(9, release(2, 10, 14)), report(11, release(3, 12, 14))},
			Changes: changes{recorded(9.1, release(2, 10, 14))},
		}, "[14 57.1429 6 300 0]"},
		"an earlier change is not the answer": {kpi.History{
			Reports: repeated[:1], Changes: changes{recorded(8, release(4, 10, 14))},
		}, "[16 0 16 800 0]"},
		"more than was asked": {kpi.History{Reports: repeated[:1], Changes: changes{recorded(9.1, release(6, 10, 14))}}, "[16 100 0 0 0]"},
		"in the roster, after an earlier change": {kpi.History{
			Reports: repeated[:1], Changes: changes{recorded(6, release(2, 10, 14))}, Edits: shortened,
		}, "[16 100 0 0 0]"},
		"one in the roster, and the next recorded": {kpi.History{
			Reports: reports{repeated[0], report(11, release(2, 12, 14))},
			Edits:   shortened, Changes: changes{recorded(11.1, release(2, 12, 14))},
		}, "[20 100 0 0 0]"},
		"recorded and in the roster, and the next ignored": {kpi.History{
			Reports: reports{repeated[0], report(11, release(2, 12, 14))},
			Edits:   shortened, Changes: changes{recorded(9.1, release(4, 10, 14))}, InRoster: map[int64]bool{0: true},
		}, "[20 80 4 200 0]"},
		"an earlier change, copied into the roster late": {kpi.History{
			Reports: repeated[:1], Changes: changes{recorded(8, release(4, 10, 14))}, Edits: shortened, InRoster: map[int64]bool{0: true},
		}, "[16 0 16 800 0]"},
		"only in the roster":     {kpi.History{Reports: repeated[:1], Edits: shortened}, "[16 100 0 0 0]"},
		"a call-in is no saving": {kpi.History{Reports: reports{report(9, callIn(2, 10, 13))}}, "[6 0 0 0 6]"},
		"hours still to come":    {kpi.History{Reports: repeated[:1], Now: at(11)}, "[4 0 4 200 0]"},
		"a report made again":    {kpi.History{Reports: reports{repeated[0], repeated[0]}}, "[16 0 16 800 0]"},
		"from the day before":    {kpi.History{Reports: reports{report(-2, release(1, -1, 3))}}, "[3 0 3 150 0]"},
	} {
		p := hotel{History: c.history}.firstDay()
		OldEqual(t, name, text(p.AdvisedHours, p.Followed, p.ForgoneHours, p.Forgone, p.NotCalledInHours), c.want)
	}
}

func job(driver, vehicle string, from, until float64) fleet.Job {
	return fleet.Job{Driver: driver, Vehicle: vehicle, Start: at(from), End: at(until)}
}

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

func TestAJobStillToComeHasNotFoundACar(t *testing.T) {
	h := hotel{History: kpi.History{Now: at(12), Jobs: []fleet.Job{
		{Start: at(9)}, {Start: at(10), Status: fleet.Unserved}, {Start: at(15)}, {Start: at(16)},
	}}}
	p := h.firstDay()
	Equal(t, "jobs and availability", text(p.Demand(), p.Availability), []string{"4", "50"})
}

func TestAMissHasTheAdviceForItsTime(t *testing.T) {
	missed := func(hour float64) fleet.Job { return fleet.Job{Start: at(hour), Status: fleet.Unserved} }
	h := hotel{shifts: []fleet.Shift{{Fleet: fleet.Base, Start: at(0), End: at(48), Count: 5}}}
	h.Jobs = []fleet.Job{missed(1), job("", "", 10, 12), missed(11), missed(15), missed(21)}
	h.Reports = []fleet.Report{
		report(9, callIn(3, 10, 13)), report(10, callIn(2, 11, 14)), report(13, release(2, 14, 18)), {At: at(20), Stale: true},
	}
	h.Changes = []supply.Change{recorded(9.1, callIn(1, 10, 13)), recorded(13.1, release(3, 14, 18))}
	var got []string
	for _, m := range h.book().Misses(at(0), at(24)) {
		line := fmt.Sprintf("report %d, stale %t, %d on duty, %d on jobs, %d unadvised", m.ReportAt.Hour(), m.Stale, m.OnDuty, m.OnJobs, m.Unadvised)
		for _, a := range m.Advised {
			line += fmt.Sprintf(", %s %d of %d from %d", a.Action, a.Followed, a.Cars, a.ReportAt.Hour())
		}
		got = append(got, line)
	}
	Equal(t, "misses", got, []string{
		"report 0, stale false, 5 on duty, 0 on jobs, 0 unadvised",
		"report 10, stale false, 5 on duty, 1 on jobs, 0 unadvised, activate 1 of 3 from 9",
		"report 13, stale false, 5 on duty, 0 on jobs, 1 unadvised, stand_down 2 of 2 from 13",
		"report 20, stale true, 5 on duty, 0 on jobs, 0 unadvised",
	})
}

func TestOnlyARealDifferenceMakesADriverStandOut(t *testing.T) {
	var h hotel
	lengths := map[string]float64{"A": 1, "B": 1, "C": 1, "D": 1, "E": 1, "F": 1, "Hair": 1.05, "Slow": 1.4, "Quick": 0.7}
	for i := range kpi.EnoughJobs {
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
		OldEqual(t, name, []any{found, d.Verdict}, []any{true, kpi.TooFew})
	}
}
