package weekplan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/store"
)

// WeekNeeds remembers the needs of plans whose events have changed, which take a new forecast to work out,
// and the last what-ifs. Its zero value is ready for use.
type WeekNeeds struct{ cache, whatIfs cache[plan.Week] }

// withEvents returns a plan's week with the need that it would have had with the events of opts.
func (n *WeekNeeds) withEvents(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, opts forecast.Options,
) (plan.Week, error) {
	w := p.Original
	isUpToDate := w.Adjustments != nil && slices.Equal(w.Adjustments, adjustmentsOf(w, opts.Events))
	if isUpToDate || len(w.Before) == 0 {
		return w, nil
	}
	key := forecasts.NeedKey(c, opts.Events, p.ID, p.MadeAt.Unix(), w.From.Unix())
	return n.cache.get(key, func() (plan.Week, error) { return reforecast(ctx, db, c, p, opts) })
}

// adjustmentsOf returns what events do to a week's hours. It is never nil.
func adjustmentsOf(w plan.Week, events []fleet.Event) []plan.Adjustment {
	adjustments := []plan.Adjustment{}
	for i, h := range w.Before {
		if ratio, added := forecast.Adjustment(h.Start, events); ratio != 1 || added != 0 {
			adjustments = append(adjustments, plan.Adjustment{Hour: i, Ratio: ratio, Add: added})
		}
	}
	return adjustments
}

// plannedEvents returns events that adjust the week as they did when it was planned. A plan that did not keep its
// adjustments is taken to have known the events that had been entered by then, and all that have no such time.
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

// withPlannedEvents stands in for events of which some cannot be read: those of the plan, and those entered since.
func withPlannedEvents(p store.Plan, opts forecast.Options) []fleet.Event {
	later := slices.DeleteFunc(slices.Clone(opts.Events), func(e fleet.Event) bool { return !e.Entered.After(p.MadeAt) })
	return append(plannedEvents(p, opts), later...)
}

// reforecast makes a plan's forecast again as of its own time, with the events that it had and with those of opts.
// Only the difference counts, so that nothing else that has changed since moves the need.
func reforecast(
	ctx context.Context, db *store.Store, c *config.Config, p store.Plan, opts forecast.Options,
) (plan.Week, error) {
	w := p.Original
	c, err := asPlanned(ctx, db, c, p)
	if err != nil {
		return w, err
	}
	jobs, err := db.Jobs(ctx, p.MadeAt.Add(-forecast.LookBack), w.Until())
	if err != nil {
		return w, err
	}
	if opts.Fits, err = forecasts.StoredFits(ctx, db, c, p.MadeAt); err != nil {
		return w, err
	}
	// A plan that did not keep its adjustments shows them only beside the very forecast that it had.
	isUnknown := w.Adjustments == nil
	opts.ByDay = !isUnknown
	planned := opts
	planned.Events = plannedEvents(p, opts)
	then, err := forecasts.NeedAhead(ctx, db, c, jobs, p.MadeAt, planned)
	if err != nil {
		return w, err
	}
	now := then
	if !slices.Equal(adjustmentsOf(w, planned.Events), adjustmentsOf(w, opts.Events)) {
		if now, err = forecasts.NeedAhead(ctx, db, c, jobs, p.MadeAt, opts); err != nil {
			return w, err
		}
	}

	w.Before, w.Pools = slices.Clone(w.Before), slices.Clone(w.Pools)
	for i := range w.Pools {
		w.Pools[i].Hours = slices.Clone(w.Pools[i].Hours)
	}
	for at, h := range then.Hours {
		i := slices.IndexFunc(w.Before, func(stored fleet.Hour) bool { return stored.Start.Equal(h.Start) })
		if i < 0 {
			continue
		}
		ratioThen, addedThen := forecast.Adjustment(h.Start, planned.Events)
		ratioNow, addedNow := forecast.Adjustment(h.Start, opts.Events)
		switch {
		case isUnknown && hadOtherEvents(w.Before[i].Forecast, h.Forecast, then.Forecast.Unadjusted[at]):
			changeHour(w, i, then, now, at, replaceNeed)
		case ratioThen != ratioNow || addedThen != addedNow:
			changeHour(w, i, then, now, at, moveNeed)
		}
	}
	return w, nil
}

// hadOtherEvents reports whether a stored forecast is too far from the one that was made again for corrections
// to the bookings to explain it.
func hadOtherEvents(stored, again, unadjusted float64) bool {
	tolerance := max(0.75, 0.1*stored)
	if effect := math.Abs(again - unadjusted); effect > 0 {
		tolerance = min(tolerance, effect/2)
	}
	return math.Abs(again-stored) > tolerance
}

// changeHour changes hour i of a week and of its pools, which is hour at of the two forecasts.
func changeHour(w plan.Week, i int, then, now forecasts.Need, at int, change func(stored *fleet.Hour, then, now fleet.Hour)) {
	change(&w.Before[i], then.Hours[at], now.Hours[at])
	for _, pool := range w.Pools {
		isSame := func(other fleet.PoolHours) bool { return slices.Equal(other.Cars, pool.Cars) }
		if p := slices.IndexFunc(now.Pools, isSame); p >= 0 {
			change(&pool.Hours[i], then.Pools[p].Hours[at], now.Pools[p].Hours[at])
		}
	}
}

func replaceNeed(stored *fleet.Hour, _, now fleet.Hour) { *stored = now }

func moveNeed(stored *fleet.Hour, then, now fleet.Hour) {
	stored.Need = max(0, stored.Need+now.Need-then.Need)
	stored.Forecast = max(float64(stored.Booked), stored.Forecast+now.Forecast-then.Forecast)
	if stored.AtOnce.Forecast > 0 {
		stored.AtOnce.Forecast = max(0.01, stored.AtOnce.Forecast+now.AtOnce.Forecast-then.AtOnce.Forecast)
	}
}

// asPlanned returns the config with the percentile at which a plan was made, where that was one of WhatIfs.
func asPlanned(ctx context.Context, db *store.Store, c *config.Config, p store.Plan) (*config.Config, error) {
	planned := *c
	if p.Original.Service != 0 {
		planned.Plan.Percentile = 0
		return &planned, nil
	}
	needs, err := db.Needs(ctx, p.ID)
	if err != nil {
		return nil, err
	}
	hasNeed := func(h fleet.Hour, need int) bool { return h.Need == need }
	for _, percentile := range append([]float64{c.PlanPercentileAt(p.Original.From)}, WhatIfs...) {
		if slices.EqualFunc(p.Original.Before, needs[fmt.Sprint(percentile)], hasNeed) {
			planned.Plan.Percentile = percentile
			break
		}
	}
	return &planned, nil
}
