package weekplan

import (
	"context"
	"math"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/store"
)

// Cache caches what is slow to work out about stored plans. Its zero value is ready for use.
type Cache struct {
	// reforecasts has the weeks of plans whose events have changed, which take a new forecast.
	reforecasts cache[plan.Week]
	whatIfs     cache[plan.Week]
}

// withEvents returns a plan's week with the need that it would have had with the events of opts.
func (n *Cache) withEvents(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, opts forecast.Options,
) (plan.Week, error) {
	w := p.Original
	isUpToDate := w.Adjustments != nil && slices.Equal(w.Adjustments, adjustmentsOf(w, opts.Events))
	if isUpToDate || len(w.Before) == 0 {
		return w, nil
	}
	key := forecasts.NeedKey(c, opts.Events, p.ID, p.MadeAt.Unix(), w.From.Unix())
	return n.reforecasts.get(key, func() (plan.Week, error) { return reforecast(ctx, db, c, p, opts) })
}

// adjustmentsOf returns what events do to a week's hours. It is never nil, since nil marks an old plan that did not
// store its adjustments.
func adjustmentsOf(w plan.Week, events []fleet.Event) []plan.Adjustment {
	adjustments := []plan.Adjustment{}
	for i, h := range w.Before {
		if ratio, added := forecast.Adjustment(h.Start, events); ratio != 1 || added != 0 {
			adjustments = append(adjustments, plan.Adjustment{Hour: i, Ratio: ratio, Add: added})
		}
	}
	return adjustments
}

// plannedEvents returns events that adjust the week as it was adjusted when it was planned. An old plan that did not
// store its adjustments is taken to have known the events that had been entered by then, and all the undated ones.
func plannedEvents(p store.Plan, opts forecast.Options) []fleet.Event {
	if p.Original.Adjustments == nil {
		return opts.AsOf(p.MadeAt).Events
	}
	events := forecasts.WithoutAdjustments(opts.Events)
	for _, a := range p.Original.Adjustments {
		h := p.Original.Before[a.Hour]
		events = append(events, fleet.Event{Start: h.Start, End: h.End(), Ratio: a.Ratio, Add: a.Add})
	}
	return events
}

// plannedAndLaterEvents stands in for the site's events when some of them cannot be read. It returns the events of the
// plan, and those that have been entered since.
func plannedAndLaterEvents(p store.Plan, opts forecast.Options) []fleet.Event {
	isEarlier := func(e fleet.Event) bool { return !e.Entered.After(p.MadeAt) }
	later := slices.DeleteFunc(slices.Clone(opts.Events), isEarlier)
	return append(plannedEvents(p, opts), later...)
}

// reforecast returns a plan's week with its need moved by the changes to the events. It makes the plan's forecast again
// twice, as of its own time: with the events that it had, and with those of opts. Only the difference between the two
// counts, so that nothing else that has changed since moves the need.
func reforecast(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, opts forecast.Options,
) (plan.Week, error) {
	eventsThen := plannedEvents(p, opts)
	forecastThen, forecastNow, err := needThenAndNow(ctx, db, c, p, eventsThen, opts)
	if err != nil {
		return p.Original, err
	}

	week := cloneHours(p.Original)
	isOldPlan := week.Adjustments == nil
	for forecastIndex, hour := range forecastThen.Hours {
		isSameHour := func(stored fleet.Hour) bool { return stored.Start.Equal(hour.Start) }
		weekIndex := slices.IndexFunc(week.Before, isSameHour)
		if weekIndex < 0 {
			continue
		}
		ratioThen, addedThen := forecast.Adjustment(hour.Start, eventsThen)
		ratioNow, addedNow := forecast.Adjustment(hour.Start, opts.Events)
		stored := week.Before[weekIndex].Forecast
		switch {
		case isOldPlan && hadOtherEvents(stored, hour.Forecast, forecastThen.Forecast.Unadjusted[forecastIndex]):
			changeHour(week, weekIndex, forecastThen, forecastNow, forecastIndex, replaceNeed)
		case ratioThen != ratioNow || addedThen != addedNow:
			changeHour(week, weekIndex, forecastThen, forecastNow, forecastIndex, moveNeed)
		}
	}
	return week, nil
}

// needThenAndNow works out a plan's need as of its own time, with eventsThen and with the events of opts.
func needThenAndNow(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan,
	eventsThen []fleet.Event, opts forecast.Options,
) (then, now forecasts.Need, err error) {
	week := p.Original
	c, err = configAsPlanned(ctx, db, c, p)
	if err != nil {
		return then, now, err
	}
	jobs, err := db.Bookings.Jobs(ctx, p.MadeAt.Add(-forecast.LookBack), week.Until())
	if err != nil {
		return then, now, err
	}
	opts.Fits, err = forecasts.StoredFits(ctx, db, c, p.MadeAt)
	if err != nil {
		return then, now, err
	}
	// Forecasting by day is quicker, and serves for a difference. But an old plan's adjustments can be found only by
	// setting it beside the very forecast that it had.
	opts.ByDay = week.Adjustments != nil

	optsThen := opts
	optsThen.Events = eventsThen
	then, err = forecasts.NeedAhead(ctx, db, c, jobs, p.MadeAt, optsThen)
	if err != nil {
		return then, now, err
	}
	if slices.Equal(adjustmentsOf(week, eventsThen), adjustmentsOf(week, opts.Events)) {
		return then, then, nil
	}
	now, err = forecasts.NeedAhead(ctx, db, c, jobs, p.MadeAt, opts)
	return then, now, err
}

// cloneHours returns a week whose hours can be changed without changing those of w.
func cloneHours(w plan.Week) plan.Week {
	w.Before, w.Pools = slices.Clone(w.Before), slices.Clone(w.Pools)
	for i := range w.Pools {
		w.Pools[i].Hours = slices.Clone(w.Pools[i].Hours)
	}
	return w
}

// hadOtherEvents reports whether an hour's stored forecast is so far from the one that was made again that corrections
// to the bookings cannot explain it. The plan must then have had other events than it was taken to have.
func hadOtherEvents(stored, remade, unadjusted float64) bool {
	const leastCars, share = 0.75, 0.1 // by which corrections may move a forecast
	tolerance := max(leastCars, share*stored)
	if effectOfEvents := math.Abs(remade - unadjusted); effectOfEvents > 0 {
		tolerance = min(tolerance, effectOfEvents/2)
	}
	return math.Abs(remade-stored) > tolerance
}

// hourChange brings a stored hour up to date, given its forecasts with the events of then and of now.
type hourChange func(stored *fleet.Hour, then, now fleet.Hour)

// changeHour changes one hour of a week and of its pools, given the forecasts with the events of then and of now.
// The hour is at weekIndex in the week, and at forecastIndex in both forecasts.
func changeHour(
	w plan.Week, weekIndex int, forecastThen, forecastNow forecasts.Need, forecastIndex int, change hourChange,
) {
	change(&w.Before[weekIndex], forecastThen.Hours[forecastIndex], forecastNow.Hours[forecastIndex])
	for _, pool := range w.Pools {
		isSame := func(other fleet.PoolHours) bool { return slices.Equal(other.Cars, pool.Cars) }
		if p := slices.IndexFunc(forecastNow.Pools, isSame); p >= 0 {
			poolThen, poolNow := forecastThen.Pools[p], forecastNow.Pools[p]
			change(&pool.Hours[weekIndex], poolThen.Hours[forecastIndex], poolNow.Hours[forecastIndex])
		}
	}
}

func replaceNeed(stored *fleet.Hour, _, now fleet.Hour) { *stored = now }

func moveNeed(stored *fleet.Hour, then, now fleet.Hour) {
	stored.Need = max(0, stored.Need+now.Need-then.Need)
	stored.Forecast = max(float64(stored.Booked), stored.Forecast+now.Forecast-then.Forecast)
	if stored.AtOnce.Forecast > 0 {
		const least = 0.01 // since 0 would mean that the hour has no such figure
		stored.AtOnce.Forecast = max(least, stored.AtOnce.Forecast+now.AtOnce.Forecast-then.AtOnce.Forecast)
	}
}

// configAsPlanned returns a copy of the config with the percentile at which a plan was made. A plan does not store its
// percentile, which is found by matching its needs to those of WhatIfPercentiles. With no match, the config's stays.
func configAsPlanned(ctx context.Context, db *store.Store, c *config.Config, p store.Plan) (*config.Config, error) {
	planned := *c
	if p.Original.Service != 0 {
		planned.Plan.Percentile = 0
		return &planned, nil
	}
	needs, err := db.Planning.Needs(ctx, p.ID)
	if err != nil {
		return nil, err
	}
	hasNeed := func(h fleet.Hour, need int) bool { return h.Need == need }
	for _, percentile := range append([]float64{c.PlanPercentileAt(p.Original.From)}, WhatIfPercentiles...) {
		if slices.EqualFunc(p.Original.Before, needs[percentileKey(percentile)], hasNeed) {
			planned.Plan.Percentile = percentile
			break
		}
	}
	return &planned, nil
}
