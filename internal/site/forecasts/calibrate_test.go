package forecasts

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

var at = sitetest.At

const withService = "advice: {service: 99%, horizon: 6h}\nfleet: {base_vehicles: 2}\n"

// saveTrials stores the trials of so many days, the latest of them daysAgo before a time. Each allows one miss. They
// miss three quarters of that, which is the aim, at a multiple of the usual price, and in proportion at the others.
func saveTrials(t *testing.T, site sitetest.Site, before time.Time, daysAgo, days int, multiple float64) {
	t.Helper()
	for i := range days {
		trial := replay.Trial{Day: fleet.DaysOn(before, -daysAgo-i), Jobs: 100, Allowed: 1}
		for p, tried := range []float64{1. / 16, 1. / 4, 1, 4, 16} {
			trial.Missed[p] = 0.75 * multiple / tried
		}
		data, err := json.Marshal(trial)
		testkit.Must(t, err)
		testkit.Must(t, site.Store.Forecasting.SaveFit(t.Context(), trialBasis(site.Config), store.Fit{At: trial.Day, JSON: data}))
	}
}

func TestThePriceOfAMissFollowsTheRecentTrials(t *testing.T) {
	const cautious = 3
	now := at("06-01 10:00")
	site := sitetest.New(t, withService)
	check := func(name string, when time.Time, wantDays int, wantMultiple float64) {
		t.Helper()
		calibration, err := StoredCalibration(t.Context(), site.Store, site.Config, when)
		testkit.Must(t, err)
		testkit.Equal(t, name+": days", calibration.Days, wantDays)
		testkit.Near(t, name+": multiple", calibration.Multiple, wantMultiple, wantMultiple/20)
	}

	check("no trials", now, 0, cautious)
	saveTrials(t, site, now, 1, 41, 1)
	check("too few", now, 41, cautious)
	saveTrials(t, site, now, 42, 1, 1)
	check("just enough", now, 42, 1)
	saveTrials(t, site, now, 43, 43, 9)
	check("half of them with nine times the misses", now, 84, 5)
	check("once those are too old", fleet.AddDays(now, 42), 42, 1)
	check("before the others were made", fleet.AddDays(now, -42), 43, 9)

	damaged := store.Fit{At: fleet.DaysOn(now, -84), JSON: []byte("{")}
	testkit.Must(t, site.Store.Forecasting.SaveFit(t.Context(), trialBasis(site.Config), damaged))
	check("a damaged trial", now, 83, 5)

	site.Config.Advice.Service = 99.9
	check("under another target", now, 0, cautious)
}

// lateBookings returns three weeks of jobs that are booked at the last moment, from none to six in an hour.
func lateBookings(until time.Time) (jobs []fleet.Job) {
	random := rand.New(rand.NewPCG(1, 1))
	for hour := fleet.AddDays(until, -21); hour.Before(until); hour = hour.Add(time.Hour) {
		job := fleet.Job{Start: hour, End: hour.Add(50 * time.Minute), BookedAt: hour.Add(-time.Minute)}
		jobs = append(jobs, slices.Repeat([]fleet.Job{job}, random.IntN(7))...)
	}
	return jobs
}

func TestTheMarginFollowsTheRecentTrials(t *testing.T) {
	now := at("06-01 10:00")
	site, jobs := sitetest.New(t, withService), lateBookings(now)
	// margins returns the cars that are wanted beyond the forecast, by a report and by a plan.
	margins := func() (report, plan float64, ahead Prediction) {
		ahead, err := Predict(t.Context(), site.Store, site.Config, jobs, now)
		testkit.Must(t, err)
		opts, err := settings.ConfiguredForecastOptions(site.Config, site.Config.Advice.Horizon)
		testkit.Must(t, err)
		need, err := NeedAhead(t.Context(), site.Store, site.Config, jobs, now, opts)
		testkit.Must(t, err)
		for i := range ahead.Hours {
			report += float64(ahead.Hours[i].Need) - ahead.Hours[i].Forecast
			plan += float64(need.Hours[i].Need) - need.Hours[i].Forecast
		}
		return report, plan, ahead
	}

	saveTrials(t, site, now, 1, 42, 0.25)
	calmReport, calmPlan, calm := margins()
	saveTrials(t, site, now, 1, 42, 12)
	roughReport, roughPlan, rough := margins()
	if roughReport <= calmReport || roughPlan <= calmPlan {
		t.Errorf("after more misses, the margins went from %.1f and %.1f to %.1f and %.1f",
			calmReport, calmPlan, roughReport, roughPlan)
	}

	// At 99%, a miss usually costs 0.07 / 1% = 7 car-hours.
	testkit.Near(t, "the price after few misses", calm.Target.Price(now), 7*0.25, 0.1)
	testkit.Near(t, "the price after many", rough.Target.Price(now), 7*12, 4)

	raise := fleet.Raise{From: now, Until: now.Add(time.Hour), Factor: 10}
	testkit.Must(t, site.Store.Decisions.AddRaise(t.Context(), raise, store.AuditEntry{At: now}))
	raised, err := Predict(t.Context(), site.Store, site.Config, jobs, now)
	testkit.Must(t, err)
	testkit.Near(t, "in a raised hour", raised.Target.Price(now)/rough.Target.Price(now), 10, 1e-6)
	testkit.Near(t, "after it", raised.Target.Price(raise.Until)/rough.Target.Price(now), 1, 1e-6)
}

func TestWhenTheServiceTargetSetsTheNeed(t *testing.T) {
	for name, test := range map[string]struct {
		config      string
		historyDays int
		want        bool
	}{
		"by default, with too little history to prove it": {"", 55, false},
		"by default, with enough":                         {"", 56, true},
		"if it is asked for":                              {"advice: {service: 99%}", 1, true},
		"never beside a percentile":                       {"advice: {percentile: 95}", 500, false},
	} {
		testkit.Equal(t, name, usesServiceTarget(testkit.Config(t, test.config), test.historyDays), test.want)
	}
}

func TestWhichDaysAreTried(t *testing.T) {
	site := sitetest.New(t, withService)
	site.AddJobs(sitetest.DailyJobs("01-01", "02-20", 1, 9)...)
	site.AddJobs(sitetest.DailyJobs("02-21", "02-26", 10, 9)...)
	untried := func(today string, brief bool) (dates []string) {
		days, _, err := untriedDays(t.Context(), site.Store, site.Config, at(today), brief)
		testkit.Must(t, err)
		for _, day := range days {
			dates = append(dates, day.Format("01-02"))
		}
		return dates
	}
	markTried := func(day string, jobs int) {
		tried := store.Fit{At: at(day), Jobs: jobs, JSON: []byte("{}")}
		testkit.Must(t, site.Store.Forecasting.SaveFit(t.Context(), trialBasis(site.Config), tried))
	}

	testkit.Equal(t, "with 55 days of history", untried("02-25", false), nil)
	all := untried("02-26", false)
	testkit.Equal(t, "the first has two weeks before it", all[0], "01-16")
	testkit.Equal(t, "a day with no job is left out",
		all[len(all)-6:], []string{"02-19", "02-21", "02-22", "02-23", "02-24", "02-25"})
	testkit.Equal(t, "briefly", untried("02-26", true), []string{"02-22", "02-23", "02-24", "02-25"})

	markTried("02-25", 9) // it has ten jobs now, which is a tenth more
	markTried("02-24", 8)
	markTried("02-23", 12)
	markTried("02-22", 10)
	testkit.Equal(t, "those that changed much", untried("02-26", true), []string{"02-19", "02-21", "02-23", "02-24"})
}

func TestCalibrateStoresTrialsThatCalibrationReads(t *testing.T) {
	site, now := sitetest.New(t, withService+"schedule: {status: 0 6 * * *}"), at("03-02")
	site.AddJobs(sitetest.DailyJobs("01-01", "03-03", 1, 9)...)
	made, err := Calibrate(t.Context(), site.Config, now, true)
	testkit.Must(t, err)
	testkit.Equal(t, "trials made", made, 4)
	calibration, err := StoredCalibration(t.Context(), site.Store, site.Config, now)
	testkit.Must(t, err)
	testkit.Equal(t, "trials read", calibration.Days, 4)

	days, _, err := untriedDays(t.Context(), site.Store, site.Config, now, true)
	testkit.Must(t, err)
	testkit.Equal(t, "the latest day that is left", days[len(days)-1], at("02-25"))

	site.Config.Advice.Percentile = 90
	made, err = Calibrate(t.Context(), site.Config, now, true)
	testkit.Must(t, err)
	testkit.Equal(t, "trials made under a percentile", made, 0)
}

func TestStoredWorkIsKeptApartByItsSettings(t *testing.T) {
	usual := testkit.Config(t, "")
	for yaml, want := range map[string]struct{ sameFits, sameTrials bool }{
		"mail: {port: 2525}":                    {true, true},
		"advice: {service: 99%}":                {true, false},
		"advice: {horizon: 6h}":                 {true, false},
		"disposal: {notice: 2h}":                {true, false},
		"fleet: {base_vehicles: 3}":             {true, false},
		"schedule: {status: 0 6 * * *}":         {true, false},
		"demand: {measure: peak}":               {false, false},
		"job_types: {Tour: {mean: 3h, sd: 1h}}": {false, false},
	} {
		c := testkit.Config(t, yaml)
		testkit.Equal(t, "fits under "+yaml, fitBasis(c) == fitBasis(usual), want.sameFits)
		testkit.Equal(t, "trials under "+yaml, trialBasis(c) == trialBasis(usual), want.sameTrials)
	}
}
