package dashboard

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/site/weekplan"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/internal/view"
)

var forecastPage = page{Path: "/forecast", Title: "Forecast", template: "forecast.html", read: readForecast}

// forecastSpans are the numbers of days that the page offers.
var forecastSpans = []int{7, 14, weekplan.DaysAhead}

// forecastCache keeps the forecasts that are too slow to make for each reader.
type forecastCache struct {
	days  weekplan.LongForecastCache
	weeks weekplan.Cache
}

// prepare makes the forecast of the coming days, and that of each current week that has a plan.
func (l *forecastCache) prepare(ctx context.Context, d decisions.Desk) error {
	if _, err := l.days.Get(ctx, d.Store, d.Config, d.Now); err != nil {
		return err
	}
	plans, err := d.Store.Planning.Plans(ctx, fleet.AddDays(d.Now, -plan.Days), d.Now.Add(settings.FurthestPlan))
	if err != nil {
		return err
	}
	for i, p := range plans {
		isOfSameWeek := func(later store.Plan) bool { return later.Original.From.Equal(p.Original.From) }
		if isReplaced := slices.ContainsFunc(plans[i+1:], isOfSameWeek); isReplaced {
			continue
		}
		if _, err := weekplan.Current(ctx, d.Store, d.Config, p, d.Now, &l.weeks); err != nil {
			return err
		}
	}
	return nil
}

type forecastView struct {
	Span     int
	Spans    []int
	Overview view.Overview
	Cautions []string
	// Doubt is set where some events are missing, and NeedsHistory where some days are.
	Doubt        *weekplan.Doubt
	NeedsHistory bool

	Jobs, Cars *pageChart
	Events     []comingEvent
	Days       []comingDay
	// Hours is of the day that was asked for, if one was.
	Hours *pageChart
	Day   time.Time
	// Past sets the hourly reports' forecasts of the last week against what came.
	Past []*pageChart
}

type comingEvent struct {
	fleet.Event
	// Week is the start of its planning week.
	Week time.Time
}

func readForecast(ctx context.Context, v *visit) (any, error) {
	days, err := parseCount("the number of days", v.field("days"), 1, weekplan.DaysAhead)
	if err != nil {
		return nil, err
	}
	long, err := v.server.forecasts.days.Get(ctx, v.Store, v.Config, v.Now)
	if err != nil {
		return nil, err
	}

	f := &forecastView{Span: cmp.Or(days, weekplan.DaysAhead), Spans: forecastSpans, Doubt: long.Doubt}
	f.NeedsHistory = len(long.Days) < f.Span
	history := words.Count(long.HistoryDays, "day")
	if len(long.Days) == 0 {
		const format = "There is too little recent history to forecast from (%s of bookings)."
		f.Overview.Attention = view.Say(format, history)
		return f, nil
	}
	long.Days = long.Days[:min(len(long.Days), f.Span)]
	if f.NeedsHistory {
		f.Cautions = append(f.Cautions, fmt.Sprintf("With only %s of history, the forecast reaches only %s ahead.",
			history, words.Count(len(long.Days), "day")))
	}
	if err := f.warnOfOldBookings(ctx, v); err != nil {
		return nil, err
	}

	cover, err := long.OwnCover(ctx, v.Store, v.Config)
	if err != nil {
		return nil, err
	}
	hasRoster := cover != nil
	f.Days = comingDays(long, cover, long.Events)
	f.listEvents(v, long.Events)
	f.Overview = forecastOverview(f.Days, long.Past, hasRoster)
	f.Jobs = v.jobsAhead(f.Days)
	f.Cars = v.carsAhead(f.Days, cover)
	if f.Past, err = v.lastWeeksForecasts(ctx); err != nil {
		return nil, err
	}
	// If the day that was asked for is wrong, the rest of the page still shows.
	return f, f.showDay(v, hasRoster)
}

func (v *visit) lastWeeksForecasts(ctx context.Context) ([]*pageChart, error) {
	lastWeek := dateRange{from: fleet.DaysOn(v.Now, -7), to: fleet.DayOf(v.Now)}
	book, err := v.loadBook(ctx, lastWeek.from, lastWeek.to)
	if err != nil {
		return nil, err
	}
	return v.forecastAgainstActual(book, lastWeek), nil
}

func (f *forecastView) warnOfOldBookings(ctx context.Context, v *visit) error {
	reading, err := v.Store.Sources.LastReading(ctx, "bookings")
	if err != nil {
		return err
	}
	if !reading.AsOf.IsZero() && v.Now.Sub(reading.AsOf) > 24*time.Hour {
		f.Cautions = append(f.Cautions, fmt.Sprintf("The bookings were last read on %s, so later ones are missing.",
			reading.AsOf.Format(view.DayAndTime)))
	}
	return nil
}

func (f *forecastView) listEvents(v *visit, events []fleet.Event) {
	from, until := f.Days[0].Start, f.Days[len(f.Days)-1].end()
	for _, e := range events {
		if !e.End.After(from) || !e.Start.Before(until) {
			continue
		}
		first := slices.MaxFunc([]time.Time{e.Start, from}, time.Time.Compare)
		week := fleet.AddDays(settings.NextWeek(v.Config, first), -plan.Days)
		f.Events = append(f.Events, comingEvent{Event: e, Week: week})
	}
	slices.SortStableFunc(f.Events, func(a, b comingEvent) int { return a.Start.Compare(b.Start) })
}

// showDay draws the hours of the day that was asked for, if one was.
func (f *forecastView) showDay(v *visit, hasRoster bool) error {
	date, err := v.timeField("day", time.Time{})
	if err != nil || date.IsZero() {
		return err
	}
	i := slices.IndexFunc(f.Days, func(d comingDay) bool { return d.Start.Equal(fleet.DayOf(date)) })
	if i < 0 {
		return fault.Causef("that day is not in this forecast").Curef("choose one from the list below")
	}
	c := view.NeedChart(f.Days[i].hours)
	if hasRoster {
		c = view.BalanceChart(f.Days[i].hours, nil)
		c.Bars = c.Bars[:2] // the own and base fleets
	}
	f.Day = f.Days[i].Start
	f.Hours = v.addChart("Cars by hour, "+f.Day.Format("Mon 2 Jan"), c)
	return nil
}
