package bot

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/calc/forecast"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/report"
)

// forecast inflates jobs and works out each hour's booked, forecast and need.
func (c *cycle) forecast(ctx context.Context, jobs []fleet.Job) forecasts.Ahead {
	ahead, _ := step(ctx, c, watchdog.Forecast, "forecast", c.once(), func(ctx context.Context) (forecasts.Ahead, error) {
		ahead, err := forecasts.Predict(ctx, c.store, c.config, jobs, c.at)
		return ahead, cmp.Or(c.checkBounds(ahead), err)
	})
	if len(ahead.Hours) == 0 {
		return forecasts.Ahead{}
	}
	c.noteForecast(ahead.Forecast, ahead.Events)
	c.status.Raises = ahead.Raises
	if ignored := c.config.IgnoredService(); ignored != "" {
		c.warn("config", []string{ignored})
	}
	if missing := forecasts.MissingClass(c.config, jobs, c.at); missing != "" {
		c.withhold(missing)
		c.warn(watchdog.Bookings, []string{missing + "; check that column in the export"})
	}
	if ahead.Target != nil {
		c.status.Service = report.NewService(c.config, ahead.Target.Calibration)
	}
	return ahead
}

func (c *cycle) checkBounds(ahead forecasts.Ahead) error {
	busiest := 0
	if ahead.Forecast.Reliable {
		busiest = ahead.Forecast.Busiest
	}
	hours := slices.Clone(ahead.Hours)
	for i, h := range hours {
		hours[i].Need = max(h.Need, h.Booked) // which counts jobs, and so may be above cars out at once
	}
	return sanity.Forecast(hours, busiest, settings.CheckLimits(c.config))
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
		c.withhold(tooLittle)
		c.warn("history", []string{tooLittle + "; load older bookings with `limobot import`"})
	}
}
