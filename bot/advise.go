package bot

import (
	"cmp"
	"context"
	"fmt"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/balance"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/forecast"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

// forecast inflates jobs and returns each hour's booked, forecast and need. It uses the refits that
// are stored, and never waits for one.
func (c *cycle) forecast(ctx context.Context, jobs []fleet.Job) []fleet.Hour {
	type predicted struct {
		forecast.Result
		events []fleet.Event
	}
	result, _ := step(ctx, c, watchdog.Forecast, "forecast", c.once(), func(ctx context.Context) (predicted, error) {
		opts, eventsErr := outlook.Options(ctx, c.store, c.config, c.config.Advice.Horizon)
		var fitsErr error
		opts.Fits, fitsErr = outlook.StoredFits(ctx, c.store, c.config, c.at)
		result := predicted{forecast.Live(jobs, c.at, opts), opts.Events}
		if !result.Reliable {
			result.Busiest = 0
		}
		return result, cmp.Or(sanity.Forecast(result.Hours, result.Busiest, outlook.Limits(c.config)), eventsErr, fitsErr)
	})
	if len(result.Hours) == 0 {
		return nil
	}
	c.status.HistoryDays, c.status.Model, c.status.Fallback = result.HistoryDays, result.Spoke, result.Fallback
	for _, e := range result.events {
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
	return result.Hours
}

// advise balances supply against need, and says what to do about the difference. Stale data can
// still show that cars are short, but never that they are spare.
func (c *cycle) advise(ctx context.Context, hours []fleet.Hour, account supply.Account) {
	if len(hours) == 0 {
		return
	}
	cars, rules := outlook.InHouseCars(c.config), outlook.Rules(c.config)
	sound := c.status.SupplyKnown && c.finding(watchdog.Forecast).Err == nil && c.zoneChange == nil
	standDown := !c.status.Stale && c.status.Withheld == ""
	if standDown {
		hours = c.hold(hours)
	}

	type advised struct {
		hours  []fleet.Hour
		advice []fleet.Advice
	}
	result, err := step(ctx, c, watchdog.Forecast, "advise", c.once(), func(context.Context) (advised, error) {
		result := advised{account.Fill(hours, cars), []fleet.Advice{}}
		if sound {
			result.advice = balance.Advise(c.at, result.hours, account.Shifts(), rules, standDown)
		}
		return result, nil
	})
	if err != nil {
		return
	}
	c.status.Hours, c.status.Advice = result.hours, result.advice
	c.traceSupply(account)
	if !c.status.Stale {
		c.note(watchdog.Finding{Subject: watchdog.Shortage, Step: "advise", Err: c.shortage()})
	}
}

// traceSupply says where each hour's cars are known from, and where the sources disagree.
func (c *cycle) traceSupply(account supply.Account) {
	for _, h := range c.status.Hours {
		c.status.Supply = append(c.status.Supply, report.HourSupply{Start: h.Start, Cars: account.Trace(h)})
	}
	for _, conflict := range account.Conflicts {
		c.status.Conflicts = append(c.status.Conflicts, conflict)
		c.warn("supply", []string{conflict.String()})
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
