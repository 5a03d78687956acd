package bot

import (
	"context"
	"errors"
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

// forecast turns jobs into hourly demand, and works out each hour's booked, forecast and need.
func (c *cycle) forecast(ctx context.Context, jobs []fleet.Job) forecasts.Prediction {
	predict := func(ctx context.Context) (forecasts.Prediction, error) {
		// Predict may return usable hours beside an error, so they are checked either way. Hours that are out of
		// bounds are the graver failure, since they forbid all advice.
		ahead, err := forecasts.Predict(ctx, c.store, c.config, jobs, c.at)
		if boundsErr := c.checkBounds(ahead); boundsErr != nil {
			return ahead, boundsErr
		}
		return ahead, err
	}
	ahead, _ := runStep(ctx, c, watchdog.Forecast, "forecast", c.noRetries(), predict) // it records any failure
	if len(ahead.Hours) == 0 {
		return forecasts.Prediction{}
	}

	c.reportForecastBasis(ahead.Forecast, ahead.Events)
	c.status.Raises = ahead.Raises
	if ignored := c.config.IgnoredService(); ignored != "" {
		c.warn("config", ignored)
	}
	if missing := forecasts.MissingClass(c.config, jobs, c.at); missing != "" {
		c.withholdStandDowns(missing)
		c.warn(watchdog.Bookings, missing+"; check that column in the export")
	}
	if ahead.Target != nil {
		c.status.Service = report.NewService(c.config, ahead.Target.Calibration)
	}
	return ahead
}

func (c *cycle) isForecastOutOfBounds() bool {
	return errors.Is(c.finding(watchdog.Forecast).Err, sanity.ErrOutOfBounds)
}

func (c *cycle) checkBounds(ahead forecasts.Prediction) error {
	busiest := 0
	if ahead.Forecast.Reliable {
		busiest = ahead.Forecast.Busiest
	}
	hours := slices.Clone(ahead.Hours)
	for i, h := range hours {
		hours[i].Need = max(h.Need, h.Booked) // Booked counts jobs, and so may be above the cars out at once
	}
	return sanity.CheckForecast(hours, busiest, settings.CheckLimits(c.config))
}

// reportForecastBasis tells the report what the forecast rests on.
func (c *cycle) reportForecastBasis(result forecast.Result, events []fleet.Event) {
	c.status.HistoryDays = result.HistoryDays
	c.status.Model = result.Model
	c.status.Fallback = result.Fallback
	for _, e := range events {
		if e.End.After(c.at) && e.Start.Before(c.to) {
			c.status.Events = append(c.status.Events, e)
		}
	}
	for i, h := range result.Hours {
		c.forecasts = append(c.forecasts, store.Forecast{
			Hour: h.Start, MadeAt: c.at, Model: result.Unadjusted[i], Adjusted: h.Forecast,
		})
	}
	if !result.Reliable {
		const format = "there is too little history to forecast safely (%s, where %.0f recent ones are needed)"
		tooLittle := fmt.Sprintf(format, words.Count(result.HistoryDays, "day"), c.config.Advice.MinHistory.Hours()/24)
		c.withholdStandDowns(tooLittle)
		c.warn("history", tooLittle+"; load older bookings with `limobot import`")
	}
}
