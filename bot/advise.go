package bot

import (
	"context"
	"errors"
	"fmt"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/internal/calc/advice"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/outlook"
	"github.com/limobot/limobot/internal/store"
	"github.com/limobot/limobot/internal/words"
	"github.com/limobot/limobot/report"
)

// advise balances supply against need, and says what to do about the difference. Stale data can
// still show that cars are short, but never that they are spare.
func (c *cycle) advise(ctx context.Context, demand demandAhead, account supply.Account) {
	if len(demand.hours) == 0 {
		return
	}
	sound := c.status.SupplyKnown && !errors.Is(c.finding(watchdog.Forecast).Err, sanity.ErrOutOfBounds) && c.zoneChange == nil
	s := advice.Situation{
		Now: c.at, Hours: demand.hours, Shifts: account.Shifts(), CalledIn: account.SameDay, Risks: demand.risks, Price: demand.price,
		KeepAll: !sound || c.status.Stale || c.status.Withheld != "", AddNone: !sound, Last: c.memories.Advice.Before(c.at),
	}
	if !c.status.Stale && c.status.Withheld == "" {
		s.Hours = c.hold(s.Hours)
	}
	s.Hours = account.Fill(s.Hours, outlook.InHouseCars(c.config))

	result, err := step(ctx, c, watchdog.Forecast, "advise", c.once(), func(context.Context) (advice.Result, error) {
		return advice.Advise(s, outlook.Rules(c.config)), nil
	})
	if err != nil {
		return
	}
	c.status.Hours, c.status.Advice, c.status.Provisional = s.Hours, result.Lines, result.Provisional
	for i := range result.After {
		if !sound { // figures that cannot be trusted show no shortage
			result.After[i].Short = 0
		}
	}
	c.status.After, c.status.NextDecision = result.After, result.NextDecision
	c.traceSupply(account)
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
	booked, _ := worst.BesideNeed()
	return fmt.Errorf("the %s hour needs %s and has %d, with %d booked; make sure that the controller has acted on the status report",
		worst.Start.Format("15:04"), words.Count(worst.Need, "car"), worst.Supply, booked)
}
