package history_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/history"
	"github.com/limobot/limobot/internal/store"
	. "github.com/limobot/limobot/internal/testkit"
	"github.com/limobot/limobot/internal/testkit/sitetest"
)

// Each way of writing to the store must reach a cache that already holds the days.
func TestCachedFiguresFollowEveryChange(t *testing.T) {
	Slow(t)
	ctx, c := t.Context(), Config(t, "fleet: {base_hourly_rate: 30}\ndisposal: {hourly_rate: 50}")
	db, err := store.Open(ctx, t.TempDir(), c.Zone())
	Must(t, err)
	defer db.Close()
	at := func(text string) time.Time { return Time(t, "Asia/Singapore", "2026-"+text) }
	from, to, now := at("01-01"), at("04-01"), at("03-31 08:00")

	merge := func(rows string) error {
		export, err := ingest.OpenBookings(table.Export{Name: "jobs", Data: "id,start,end,status\n" + rows}, c)
		Must(t, err)
		_, err = db.Bookings.MergeJobs(ctx, export, store.MergeOptions{Replace: true, Seen: func(time.Time) time.Time { return now }})
		return err
	}
	var everyDay strings.Builder
	for day := from; day.Before(to); day = fleet.DaysOn(day, 1) {
		for hour := 9; hour < 12; hour++ {
			fmt.Fprintf(&everyDay, "%s-%d,%s %d:00,,done\n", day.Format("0102"), hour, day.Format(time.DateOnly), hour)
		}
	}
	base := fleet.Shift{Fleet: fleet.Base, Start: at("01-01"), End: at("04-01"), Count: 2}
	hired := fleet.Shift{Fleet: fleet.Disposal, Start: at("02-10 08:00"), End: at("02-10 16:00"), Count: 3}
	release := fleet.Advice{Action: fleet.StandDown, Vehicles: 1, From: at("02-10 12:00"), Until: hired.End, ShiftStart: hired.Start, Due: true}
	orders := []plan.Order{{Start: at("03-08 08:00"), End: at("03-08 12:00"), Vehicles: 2}}
	report, err := json.Marshal(map[string]any{"advice": []fleet.Advice{release}})
	Must(t, err)

	var kept history.Cache
	read := func(cache *history.Cache) string {
		book, err := cache.Book(ctx, db, c, from, to, now)
		Must(t, err)
		text, err := json.Marshal([]any{book.Period(from, to), book.Hours(from, to), book.Misses(from, to)})
		Must(t, err)
		return string(text)
	}
	before := read(&kept)
	for _, step := range []struct {
		name   string
		change func() error
	}{
		{"the first jobs", func() error { return merge(everyDay.String()) }},
		{"a contract for months", func() error { return db.Roster.ReplaceShifts(ctx, from, to, []fleet.Shift{base}, from) }},
		{"a hired shift", func() error { return db.Roster.ReplaceShifts(ctx, from, to, []fleet.Shift{base, hired}, from) }},
		{"a job moved by two months", func() error { return merge("0105-9,2026-03-20 10:30,,done\n") }},
		{"a job that found no car", func() error { return merge("0201-10,2026-02-01 10:00,,no car\n") }},
		{"a job of twelve days", func() error { return merge("long,2026-01-10 10:30,2026-01-22 10:00,done\n") }},
		{"a job that vanished", func() error { return merge("0215-9,2026-02-15 9:00,,done\n0215-11,2026-02-15 11:00,,done\n") }},
		{"a report", func() error {
			return db.Alerts.UpdateLedger(ctx, func(l *store.Ledger) error {
				l.NewRun = &store.Run{At: at("02-10 11:00"), Report: report}
				return nil
			})
		}},
		{"a stand-down", func() error {
			change := supply.Change{Advice: release, Before: 3}
			_, err := db.Decisions.AddAnswer(
				ctx, store.Answer{Changes: []supply.Change{change}, AuditEntries: []store.AuditEntry{{At: at("02-10 11:05")}}},
			)
			return err
		}},
		{"its undoing", func() error { return db.Decisions.UndoChange(ctx, 1, store.AuditEntry{At: now}) }},
		{"a plan", func() error {
			_, err := db.Planning.AddPlan(ctx, plan.Week{From: at("03-02 05:00"), Orders: orders}, nil, store.AuditEntry{At: now})
			return err
		}},
		{"its approval", func() error { return db.Planning.Approve(ctx, 1, orders, store.AuditEntry{At: now}) }},
		{"a forecast", func() error {
			return db.Forecasting.SaveForecasts(ctx, []store.Forecast{{Hour: at("01-20 09:00"), MadeAt: at("01-19"), Adjusted: 4}})
		}},
		{"that forecast, replaced", func() error {
			return db.Forecasting.SaveForecasts(
				ctx, []store.Forecast{{Hour: at("01-20 09:00"), MadeAt: at("01-19 12:00"), Adjusted: 6}},
			)
		}},
		{"a roster with no rows", func() error { return db.Roster.ReplaceShifts(ctx, from, to, nil, now) }},
		{"the roster again", func() error { return db.Roster.ReplaceShifts(ctx, from, to, []fleet.Shift{base}, now) }},
		{"the clock", func() error { now = at("03-31 10:30"); return nil }},
		{"the config", func() error { c.Fleet.BaseHourlyRate = 35; return nil }},
	} {
		Must(t, step.change())
		after := read(new(history.Cache))
		Equal(t, step.name+" changes the figures", after != before, true)
		Equal(t, step.name+" reaches the kept figures", read(&kept) == after, true)
		before = after
	}
}

func TestACachedDayFollowsItsJobs(t *testing.T) {
	site, at := sitetest.New(t, ""), sitetest.At
	var cache history.Cache
	jobsOfDay := func() int {
		book, err := cache.Book(t.Context(), site.Store, site.Config, at("03-02"), at("03-05"), at("04-01"))
		Must(t, err)
		return book.Period(at("03-03"), at("03-04")).Jobs
	}
	site.AddJobs(sitetest.DailyJobs("03-02", "03-05", 2, 10)...)
	Equal(t, "at first", jobsOfDay(), 2)
	site.AddJobs(sitetest.DailyJobs("03-03", "03-04", 1, 11)...)
	Equal(t, "with another job", jobsOfDay(), 3)
}

func TestWhyFiguresMayStillChange(t *testing.T) {
	site, at := sitetest.New(t, ""), sitetest.At
	for name, test := range map[string]struct{ lastRead, now, want string }{
		"the day is not over":  {"03-02 23:00", "03-02 23:59", "The day is not over"},
		"read as it ended":     {"03-03", "03-03", ""},
		"read before it ended": {"03-02 23:00", "03-03 08:00", "The bookings were last read on Mon 2 Mar at 23:00"},
		"not read for a month": {"03-02 23:00", "04-03 08:00", ""},
	} {
		Must(t, site.Store.Sources.SaveReading(t.Context(), "bookings", store.Reading{AsOf: at(test.lastRead)}))
		caution, err := history.Caution(t.Context(), site.Store, at("03-03"), at(test.now))
		Must(t, err)
		opening, _, _ := strings.Cut(caution, ",")
		Equal(t, name, opening, test.want)
	}
}
