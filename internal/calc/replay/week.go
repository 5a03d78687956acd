package replay

import (
	"slices"
	"time"

	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/plan"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/fleet"
)

// Week is when a week begins, and the forecast from which it is planned.
type Week struct {
	From     time.Time
	forecast Report
}

// AddWeek makes the forecast for a week's plan. Weeks must be added in order.
func (w *World) AddWeek(from, plannedAt time.Time) error {
	if err := w.Pace.Wait(); err != nil {
		return err
	}
	opts := w.Forecast
	opts.Hours = int(fleet.AddDays(from, plan.Days).Sub(fleet.HourOf(plannedAt)).Hours())
	origins := []time.Time{plannedAt}
	return forecast.Walk(w.Jobs, origins, opts, false, func(r forecast.Result, _ []forecast.Result) error {
		w.weeks = append(w.weeks, Week{From: from, forecast: Report{Result: r}})
		return nil
	})
}

// Plan returns the disposal shifts that the weekly plans would have ordered. They go by a service target
// where prices gives one, and otherwise by the percentiles that percentile gives for each hour.
func (w *World) Plan(prices Prices, percentile func(time.Time) float64) (shifts []fleet.Shift) {
	for _, week := range w.weeks {
		if w.Pace.Wait() != nil {
			break
		}
		r := &week.forecast
		needs := r.HoursAt(percentile)
		if price := prices.forReport(r); price != nil {
			needs = advice.NeedAhead(risk.Learn(w.Jobs, r.Result, w.Forecast), r.Result, w.Rules, price)
		}
		planned := plan.ForWeek(week.From, needs, slices.Concat(w.Shifts, shifts), w.Terms)
		shifts = append(shifts, plan.Shifts(planned.Orders)...)
	}
	return shifts
}
