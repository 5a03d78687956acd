package bot

import (
	"context"
	"errors"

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
func (c *cycle) advise(ctx context.Context, jobs []fleet.Job, demand forecasts.Ahead, account supply.Account) {
	if len(demand.Hours) == 0 {
		return
	}
	sound := c.status.SupplyKnown && !errors.Is(c.finding(watchdog.Forecast).Err, sanity.ErrOutOfBounds) && c.zoneChange == nil
	basis := &report.Basis{Digest: forecasts.SupplyDigest(account, demand.Raises), AddNone: !sound}
	basis.KeepAll = !sound || c.status.Stale || c.status.Withheld != ""
	if !c.status.Stale && c.status.Withheld == "" {
		basis.Held = c.hold(demand.Hours)
	}
	s := demand.Situation(c.config, account, basis.Held)
	s.KeepAll, s.AddNone, s.Last = basis.KeepAll, basis.AddNone, c.memories.Advice.Before(c.at)

	result, err := step(ctx, c, watchdog.Forecast, "advise", c.once(), func(context.Context) (advice.Result, error) {
		return advice.Advise(s, settings.AdviceRules(c.config)), nil
	})
	if err != nil {
		return
	}
	c.status.Basis = basis
	c.status.SetAdvice(s, result)
	c.status.NamesUnchecked = forecasts.NamesUnchecked(result.Lines, s, jobs)
	c.status.SetSupply(account, demand.Assigned)
	for _, conflict := range account.Conflicts {
		c.warn("supply", []string{conflict.String()})
	}
	if !c.status.Stale {
		c.note(watchdog.Finding{Subject: watchdog.Shortage, Step: "advise", Err: c.shortage()})
	}
}

// rememberAdvice lets the next run believe a roster that follows the advice, and keeps it from undoing that.
func (c *cycle) rememberAdvice(ctx context.Context) {
	if c.rehearsal {
		return
	}
	due, _ := advice.Due(c.status.Advice, c.config.Schedule.Status.Next(c.at), c.config.Advice.Reaction)
	var err error
	if len(c.status.Advice) > 0 {
		err = c.store.Remember(ctx, sanity.OfRoster, func(m *store.Memories) { m.Roster.Expect(c.status.Advice, c.at) })
	}
	if err == nil && (len(due) > 0 || len(c.memories.Advice.Before(c.at).Due) > 0) {
		latest := advice.Remember(c.at, c.status.Hours, due)
		err = c.store.Remember(ctx, store.OfAdvice, func(m *store.Memories) { m.Advice.Add(latest) })
	}
	if err != nil && ctx.Err() == nil {
		c.log.Warn("cannot remember the advice", "error", err)
	}
}

// addLink gives a report that has something due the link by which that is confirmed.
func (c *cycle) addLink(ctx context.Context) {
	isRecorded := !c.opts.DryRun && c.finding(watchdog.Store).Err == nil
	if c.config.Serve.URL == "" || !isRecorded || c.status.DueNotice(c.config) == nil {
		return
	}
	var err error
	if c.status.Link, err = (decisions.Desk{Config: c.config, Store: c.store}).Link(ctx, c.status); err != nil {
		c.log.Warn("the report has no link to confirm its advice", "error", err)
	}
}

// shortage returns the worst hour that is near enough to alert on, if the site wants that.
func (c *cycle) shortage() error {
	within := c.config.Watchdog.ShortageWithin
	var worst fleet.Hour
	var jobs string
	for _, pool := range append([]fleet.PoolHours{{Hours: c.status.Hours}}, c.status.Pools...) {
		for _, h := range pool.Hours {
			if within > 0 && h.Start.Before(c.at.Add(within)) && h.Balance < worst.Balance {
				worst, jobs = h, words.And(pool.Jobs)
			}
		}
	}
	if worst.Balance == 0 {
		return nil
	}
	need := words.Count(worst.Need, "car")
	if jobs != "" {
		need += " for " + jobs + " jobs"
	}
	booked, _ := worst.BesideNeed()
	return fault.Causef("the %s hour needs %s and has %d, with %d booked", worst.Start.Format("15:04"), need, worst.Supply, booked).
		Curef("make sure that the controller has acted on the status report")
}
