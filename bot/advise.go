package bot

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/demand"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/plausible"
	"github.com/limobot/limobot/internal/words"
)

// forecast inflates jobs and returns each hour's booked, forecast and need.
func (c *cycle) forecast(ctx context.Context, jobs []fleet.Job) []fleet.Hour {
	advice := c.config.Advice
	request := forecast.Request{
		At: c.at, Hours: int(advice.Horizon / time.Hour), Measure: demand.Measure(c.config.Demand.Measure),
		Percentile: advice.PercentileAt, MinDays: int(advice.MinHistory / (24 * time.Hour)),
	}
	result, err := step(ctx, c, watchdog.Forecast, "forecast", c.once(), func(context.Context) (forecast.Result, error) {
		result := forecast.Live(jobs, c.config.Types(), request)
		if !result.Reliable {
			result.Busiest = 0
		}
		return result, plausible.Forecast(result.Hours, result.Busiest, c.limits())
	})
	c.status.HistoryDays = result.HistoryDays
	if err == nil && !result.Reliable {
		tooLittle := fmt.Sprintf("there is too little history to forecast safely (%s, where %d are needed)", words.Count(result.HistoryDays, "day"), request.MinDays)
		c.status.Withheld = cmp.Or(c.status.Withheld, tooLittle)
		c.warn("history", []string{tooLittle + "; load older bookings with `limobot import`"})
	}
	return result.Hours
}

// advise balances supply against need, and says what to do about the difference. Stale data can
// still show that cars are short, but never that they are spare.
func (c *cycle) advise(ctx context.Context, hours []fleet.Hour, shifts []fleet.Shift) {
	if len(hours) == 0 {
		return
	}
	cars := balance.NoLimit
	if limit := c.config.Fleet.InHouseVehicles; limit != nil {
		cars = *limit
	}
	rules := balance.Rules{DisposalRules: c.config.Disposal.Rules(), MinBuffer: c.config.Advice.MinBuffer, Reaction: c.config.Advice.Reaction}
	sound, standDown := c.status.SupplyKnown && c.finding(watchdog.Forecast).Err == nil, !c.status.Stale && c.status.Withheld == ""

	type advised struct {
		hours  []fleet.Hour
		advice []fleet.Advice
	}
	result, err := step(ctx, c, watchdog.Forecast, "advise", c.once(), func(context.Context) (advised, error) {
		result := advised{balance.Supply(hours, shifts, cars), []fleet.Advice{}}
		if sound {
			result.advice = balance.Advise(c.at, result.hours, shifts, rules, standDown)
		}
		return result, nil
	})
	if err != nil {
		return
	}
	c.status.Hours, c.status.Advice = result.hours, result.advice
	if !c.status.Stale {
		c.note(watchdog.Finding{Subject: watchdog.Shortage, Step: "advise", Err: c.shortage()})
	}
}

// shortage returns the worst hour that is near enough to alert on, if the site wants that.
func (c *cycle) shortage() error {
	within := c.config.Watchdog.ShortageWithin
	var worst fleet.Hour
	for _, h := range c.status.Hours {
		if within > 0 && h.Start.Before(c.at.Add(within)) && h.Balance < worst.Balance {
			worst = h
		}
	}
	if worst.Balance == 0 {
		return nil
	}
	return fmt.Errorf("the %s hour needs %s and has %d, with %d booked; make sure that the controller has acted on the status report",
		worst.Start.Format("15:04"), words.Count(worst.Need, "car"), worst.Supply, worst.Booked)
}
