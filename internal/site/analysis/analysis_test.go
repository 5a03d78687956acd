package analysis

import (
	"fmt"
	"testing"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/demand"
	"github.com/limobot/limobot/internal/calc/replay"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
)

func march(t *testing.T, text string) time.Time { return Time(t, "UTC", "2026-03-"+text) }

// siteWith returns a site in UTC whose store holds the jobs in some rows of start, end and channel.
func siteWith(t *testing.T, rows string) (*config.Config, *store.Store) {
	c := Config(t, "site: {timezone: UTC}\nforecast: {model: seasonal}")
	db, err := store.Open(t.Context(), c.DataDir, c.Zone())
	Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	bookings, err := ingest.OpenBookings(table.Export{Name: "jobs", Data: "start,end,channel\n" + rows}, c)
	Must(t, err)
	seen := func(time.Time) time.Time { return march(t, "31 00:00") }
	_, err = db.Bookings.MergeJobs(t.Context(), bookings, store.MergeOptions{Seen: seen})
	Must(t, err)
	return c, db
}

const threeJobs = `2026-03-02 08:30,2026-03-02 09:30,desk
2026-03-02 09:40,2026-03-02 10:20,phone
2026-03-02 11:00,2026-03-02 11:30,phone
`

func TestOriginsAcrossDaylightSaving(t *testing.T) {
	london := func(text string) time.Time { return Time(t, "Europe/London", "2026-03-"+text) }
	for _, c := range []struct {
		name  string
		every time.Duration
		want  []time.Time
	}{
		{"days stay at midnight", 24 * time.Hour, []time.Time{london("29"), london("30")}},
		{"hours are real hours", 20 * time.Hour, []time.Time{london("29"), london("29 21:00"), london("30 17:00")}},
	} {
		Equal(t, c.name, Origins(london("29"), london("31"), c.every), c.want)
	}
}

func TestComingHoursAreNotScored(t *testing.T) {
	for _, c := range []struct{ name, now, want string }{
		{"the history is over", "25 00:00", "20 10:00"},
		{"the history runs on into bookings", "15 12:30", "15 12:00"},
		{"the whole backtest is to come", "10 00:30", "20 10:00"},
	} {
		got := scoredUntil(march(t, "10 00:00"), march(t, "20 09:15"), march(t, c.now))
		Equal(t, c.name, got, march(t, c.want))
	}
}

func TestGroupsKeepTheirBookingsAndShareTheRest(t *testing.T) {
	hour := func(booked int, forecast float64) fleet.Hour { return fleet.Hour{Booked: booked, Forecast: forecast} }
	for _, c := range []struct {
		name   string
		total  float64
		groups []fleet.Hour
		want   []float64
	}{
		{"eight to come, as 1 to 3", 13, []fleet.Hour{hour(4, 5), hour(1, 4)}, []float64{6, 7}},
		{"no group expects more", 7, []fleet.Hour{hour(4, 4), hour(1, 1)}, []float64{5, 2}},
		{"the total is below the bookings", 3, []fleet.Hour{hour(4, 5), hour(1, 4)}, []float64{4, 1}},
	} {
		Equal(t, c.name, shareOut(c.total, c.groups), c.want)
	}
}

func TestAdHocJobsNeverEatIntoPrebookedOnes(t *testing.T) {
	// Six of the hour's seven bookings are pre-booked, so at most four of its ten jobs are ad hoc.
	for ownForecast, want := range map[float64][]float64{2.504: {2.5, 7.5}, 4: {4, 6}, 5: {4, 6}} {
		hour := ForecastHour{Booked: 7, Forecast: 10}
		hour.splitOff(fleet.Hour{Booked: 1, Forecast: ownForecast})
		Equal(t, fmt.Sprint(ownForecast), []float64{*hour.AdHoc, *hour.Prebooked}, want)
	}
}

func TestDemandCoversEachHourThatTheRangeTouches(t *testing.T) {
	c, db := siteWith(t, threeJobs)
	got, err := LoadDemand(t.Context(), db, c, march(t, "02 09:30"), march(t, "02 10:01"))
	Must(t, err)
	Equal(t, "has jobs", got.HasJobs, true)
	Equal(t, "hours", got.Hours, []demand.Hour{
		{Start: march(t, "02 09:00"), Started: 1, Ongoing: 2, Peak: 1},
		{Start: march(t, "02 10:00"), Started: 0, Ongoing: 1, Peak: 1},
	})
}

func TestAReviewScoresOnlyAdjustedHours(t *testing.T) {
	c, db := siteWith(t, threeJobs)
	Must(t, db.Forecasting.SaveForecasts(t.Context(), []store.Forecast{
		{Hour: march(t, "02 09:00"), Model: 3, Adjusted: 4}, // 2 jobs came
		{Hour: march(t, "02 10:00"), Model: 8, Adjusted: 3}, // 1 came
		{Hour: march(t, "02 11:00"), Model: 50, Adjusted: 50},
	}))
	got, err := ReviewAdjustments(t.Context(), db, c, march(t, "02"), march(t, "03"))
	Must(t, err)
	Equal(t, "hours", len(got.Hours), 3)
	Equal(t, "adjusted", got.Adjusted, 2)
	Equal(t, "errors of 1 and 7", *got.ModelRMSE, 5)
	Equal(t, "errors of 2 and 2", *got.AdjustedRMSE, 2)
}

func TestAQueryOverridesTheConfig(t *testing.T) {
	c, db := siteWith(t, threeJobs)
	query := Query{Horizon: 6 * time.Hour, Of: OfVehicles, By: "channel", Model: "pickup", Percentile: 80}
	data, err := Load(t.Context(), db, c, query, march(t, "03"))
	Must(t, err)
	Equal(t, "hours", data.opts.Hours, 6)
	Equal(t, "model", data.opts.Model, "pickup")
	Equal(t, "percentile", data.opts.Percentile(march(t, "03")), 80)
	Equal(t, "groups", len(data.groups), 2)

	_, err = Load(t.Context(), db, c, Query{Horizon: time.Hour, Of: OfBookings}, march(t, "03"))
	Contains(t, err, "no job has a booking time")
}

func TestASweepPicksTheCheapestSettingThatMeetsTheTarget(t *testing.T) {
	point := func(percentile, hours, missed float64) replay.Point {
		return replay.Point{
			Setting: replay.Setting{Policy: replay.Limobot, Percentile: percentile},
			Outcome: replay.Outcome{Jobs: 100, DisposalHours: hours, Missed: missed, Availability: 100 - missed},
		}
	}
	cheap, enough, wasteful, ample := point(80, 10, 5), point(90, 20, 1), point(95, 25, 1), point(99, 30, 0)
	points := []replay.Point{ample, wasteful, enough, cheap}

	swept := ComparePolicies(points, 50, 99, true)
	Equal(t, "frontier", swept.Policies,
		[]PricedPoint{{cheap, new(500.0)}, {enough, new(1000.0)}, {ample, new(1500.0)}})
	Equal(t, "cheapest", swept.Cheapest, []PricedPoint{{enough, new(1000.0)}})
	Contains(t, swept.Suggestion, "percentile: 90")

	plain := ComparePolicies(points, 0, 99, false)
	Equal(t, "cost with no rate", plain.Policies[0].Cost, nil)
	Equal(t, "cheapest with no sweep", plain.Cheapest, nil)
}
