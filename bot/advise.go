package bot

import (
	"context"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/words"
	"github.com/limobot/limobot/internal/site/decisions"
	"github.com/limobot/limobot/internal/site/forecasts"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/report"
)

// advise balances supply against need, and says what to do about the difference. Stale data can
// still show that cars are short, but never that they are spare.
func (c *cycle) advise(ctx context.Context, jobs []fleet.Job, demand forecasts.Prediction, account supply.Account) {
	if len(demand.Hours) == 0 {
		return
	}
	basis := c.adviceBasis(demand, account)
	situation := demand.Situation(c.config, account, basis.Held)
	situation.KeepAll = basis.KeepAll
	situation.AddNone = basis.AddNone
	situation.Last = c.memories.Advice.Before(c.at)

	work := func(context.Context) (advice.Result, error) {
		return advice.Advise(situation, settings.AdviceRules(c.config)), nil
	}
	result, err := runStep(ctx, c, watchdog.Forecast, "advise", c.noRetries(), work)
	if err != nil {
		return
	}

	c.status.Basis = basis
	c.status.SetAdvice(situation, result)
	c.status.NamesUnchecked = forecasts.NamesUnchecked(result.Lines, situation, jobs)
	c.status.SetSupply(account, demand.Assigned)
	for _, conflict := range account.Conflicts {
		c.warn("supply", conflict.String())
	}
	if !c.status.Stale {
		c.recordFinding(watchdog.Finding{Subject: watchdog.Shortage, Step: "advise", Err: c.shortage()})
	}
}

// adviceBasis decides how far the advice may go, given what has failed so far.
func (c *cycle) adviceBasis(demand forecasts.Prediction, account supply.Account) *report.Basis {
	isBalanceKnown := c.status.SupplyKnown && !c.isForecastOutOfBounds() && c.zoneChange == nil
	isTrusted := !c.status.Stale && c.status.Withheld == ""
	basis := &report.Basis{
		Digest:  forecasts.SupplyDigest(account, demand.Raises),
		AddNone: !isBalanceKnown,
		KeepAll: !isBalanceKnown || !isTrusted,
	}
	if isTrusted {
		basis.Held = c.heldCars(demand.Hours)
	}
	return basis
}

// rememberAdvice lets the next run believe a roster that follows the advice, and keeps it from undoing that.
func (c *cycle) rememberAdvice(ctx context.Context) {
	if c.readOnly {
		return
	}
	if err := c.saveAdvice(ctx); err != nil && ctx.Err() == nil {
		c.log.Warn("cannot remember the advice", "error", err)
	}
}

func (c *cycle) saveAdvice(ctx context.Context) error {
	if len(c.status.Advice) > 0 {
		expectInRoster := func(m *store.Memories) { m.Roster.Expect(c.status.Advice, c.at) }
		if err := c.store.Sources.UpdateMemory(ctx, sanity.OfRoster, expectInRoster); err != nil {
			return err
		}
	}

	due, _ := advice.SplitDue(c.status.Advice, c.config.Schedule.Status.Next(c.at), c.config.Advice.Reaction)
	wasDue := c.memories.Advice.Before(c.at).Due
	if len(due) == 0 && len(wasDue) == 0 {
		return nil
	}
	latest := advice.Remember(c.at, c.status.Hours, due)
	return c.store.Sources.UpdateMemory(ctx, store.OfAdvice, func(m *store.Memories) { m.Advice.Add(latest) })
}

// addLink gives a report that has something due the link by which that is confirmed.
func (c *cycle) addLink(ctx context.Context) {
	isRecorded := !c.opts.DryRun && c.finding(watchdog.Store).Err == nil
	if c.config.Serve.URL == "" || !isRecorded || c.status.DueNotice(c.config) == nil {
		return
	}
	desk := decisions.Desk{Config: c.config, Store: c.store}
	link, err := desk.Link(ctx, c.status)
	if err != nil {
		c.log.Warn("the report has no link to confirm its advice", "error", err)
		return
	}
	c.status.Link = link
}

// shortage describes the worst hour within watchdog.shortage_within, or returns nil if none of those is short of cars.
func (c *cycle) shortage() error {
	within := c.config.Watchdog.ShortageWithin
	if within <= 0 {
		return nil
	}
	var worst fleet.Hour
	var jobClasses string
	wholeFleet := fleet.PoolHours{Hours: c.status.Hours}
	for _, pool := range append([]fleet.PoolHours{wholeFleet}, c.status.Pools...) {
		for _, hour := range pool.Hours {
			if hour.Start.Before(c.at.Add(within)) && hour.Balance < worst.Balance {
				worst = hour
				jobClasses = words.And(pool.Jobs)
			}
		}
	}
	if worst.Balance == 0 {
		return nil
	}

	need := words.Count(worst.Need, "car")
	if jobClasses != "" {
		need += " for " + jobClasses + " jobs"
	}
	booked, _ := worst.BesideNeed()
	const cause = "the %s hour needs %s and has %d, with %d booked"
	return fault.Causef(cause, worst.Start.Format("15:04"), need, worst.Supply, booked).
		Curef("make sure that the controller has acted on the status report")
}
