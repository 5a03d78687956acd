package bot

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/calc/risk"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

// demandAhead is the report's hours with their demand.
type demandAhead struct {
	hours []fleet.Hour
	// risks and price are nil unless a service target sets the need.
	risks risk.Hours
	price func(hour time.Time) float64
}

// forecast inflates jobs and returns each hour's booked, forecast and need. It uses the refits and the
// calibration that are stored, and never waits for one.
func (c *cycle) forecast(ctx context.Context, jobs []fleet.Job) demandAhead {
	type predicted struct {
		forecast.Result
		events []fleet.Event
		risks  risk.Hours
		target *outlook.Target
	}
	result, _ := step(ctx, c, watchdog.Forecast, "forecast", c.once(), func(ctx context.Context) (predicted, error) {
		opts, eventsErr := outlook.Options(ctx, c.store, c.config, c.config.Advice.Horizon)
		var fitsErr, trialsErr error
		opts.Fits, fitsErr = outlook.StoredFits(ctx, c.store, c.config, c.at)
		result := predicted{Result: forecast.Live(jobs, c.at, opts), events: opts.Events}
		if !result.Reliable {
			result.Busiest = 0
		}
		checked := slices.Clone(result.Hours)
		if result.target, trialsErr = outlook.TargetFor(ctx, c.store, c.config, jobs, result.Result, opts); result.target != nil {
			result.risks = result.target.Risks(c.config, result.Result)
			for i, h := range result.risks.Fill(checked, result.target.Price) {
				checked[i].Need = max(h.Need, h.Booked) // which counts jobs, and so may be above cars out at once
			}
		}
		boundsErr := sanity.Forecast(checked, result.Busiest, outlook.Limits(c.config))
		return result, cmp.Or(boundsErr, eventsErr, fitsErr, trialsErr)
	})
	if len(result.Hours) == 0 {
		return demandAhead{}
	}
	c.noteForecast(result.Result, result.events)
	if ignored := c.config.IgnoredService(); ignored != "" {
		c.warn("config", []string{ignored})
	}
	if result.risks == nil {
		return demandAhead{hours: result.Hours}
	}
	c.status.Service = report.NewService(c.config, result.target.Calibration)
	return demandAhead{result.risks.Fill(result.Hours, result.target.Price), result.risks, result.target.Price}
}

// noteForecast tells the report what the forecast rests on.
func (c *cycle) noteForecast(result forecast.Result, events []fleet.Event) {
	c.status.HistoryDays, c.status.Model, c.status.Fallback = result.HistoryDays, result.Spoke, result.Fallback
	for _, e := range events {
		if e.End.After(c.at) && e.Start.Before(c.to) {
			c.status.Events = append(c.status.Events, e)
		}
	}
	for i, h := range result.Hours {
		c.forecasts = append(c.forecasts, store.Forecast{Hour: h.Start, MadeAt: c.at, Model: result.Unadjusted[i], Adjusted: h.Forecast})
	}
	if !result.Reliable {
		tooLittle := fmt.Sprintf("there is too little history to forecast safely (%s, where %.0f recent ones are needed)",
			words.Count(result.HistoryDays, "day"), c.config.Advice.MinHistory.Hours()/24)
		c.status.Withheld = cmp.Or(c.status.Withheld, tooLittle)
		c.warn("history", []string{tooLittle + "; load older bookings with `limobot import`"})
	}
}
