package bot

import (
	"context"
	"slices"
	"time"

	"github.com/limobot/limobot/bot/watchdog"
	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/onduty"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// checkRoster judges the roster and stores it. It returns the supply of the report's hours, by the
// last good roster where the source failed.
func (c *cycle) checkRoster(ctx context.Context, source fetched) supply.Account {
	c.status.SupplyKnown = true
	if !c.config.Roster.Configured() {
		return c.reconcileSupply(ctx, nil)
	}
	stored, err := c.store.Roster.Shifts(ctx, c.from.AddDate(0, 0, -2), c.to.AddDate(0, 2, 0))
	c.recordReadError(ctx, err)

	judge := func(ctx context.Context) (sanity.RosterVerdict, store.Reading, error) {
		return c.judgeRoster(ctx, source, stored)
	}
	verdict, passed := checkSource(ctx, c, watchdog.Roster, source, judge)
	c.warn(watchdog.Roster, verdict.Warnings...)
	if passed {
		c.memories.Roster = verdict.Memory
	}
	c.reportDoubts(watchdog.RosterDoubt, c.memories.Roster.Doubts(c.at), passed)

	if !passed {
		c.status.SupplyKnown = c.listsOnlyExtras() || sanity.CheckCover(stored, c.from, c.to, c.to) == nil
		return c.reconcileSupply(ctx, nil)
	}
	return c.reconcileSupply(ctx, &verdict)
}

// reconcileSupply reconciles the stored roster with the config, the approved plans and the controllers' changes.
// A read-only cycle has not stored its roster, so it uses that of the verdict, if there is one.
func (c *cycle) reconcileSupply(ctx context.Context, verdict *sanity.RosterVerdict) supply.Account {
	sources, err := onduty.LoadSources(ctx, c.store, c.config, c.from, c.to)
	c.recordReadError(ctx, err)
	if verdict != nil && c.readOnly {
		shifts := fleet.Touching(verdict.Shifts, c.from.Add(-supply.Margin), c.to.Add(supply.Margin))
		sources = sources.WithRoster(shifts, c.at)
	}
	account := supply.Reconcile(sources).Within(c.from, c.to)
	c.holds = append(c.holds, c.memories.Roster.Hold(sources.Changes, account.InRoster))
	return account
}

// listsOnlyExtras reports whether the roster only adds to a rotation in the config, and so need not cover every hour.
func (c *cycle) listsOnlyExtras() bool { return len(c.config.Fleet.Rotations) > 0 }

func (c *cycle) checkCover(export supply.Export, stored []fleet.Shift) error {
	if c.listsOnlyExtras() {
		return nil
	}
	until := c.to
	if ahead := c.config.Checks.RosterAhead; ahead != nil {
		until = c.from.Add(*ahead)
	}
	if err := sanity.CheckCover(export.Shifts, c.from, c.to, until); err != nil {
		return err
	}
	return sanity.CheckThinning(export.ApplyTo(stored), stored, c.from, c.to, settings.CheckLimits(c.config))
}

// judgeRoster reads the roster and judges it, and stores it unless the cycle is read-only. Beside an error, the
// verdict still has its warnings.
func (c *cycle) judgeRoster(
	ctx context.Context, source fetched, stored []fleet.Shift,
) (sanity.RosterVerdict, store.Reading, error) {
	export, tally, err := readRoster(c.config, source.Exports, c.at)
	onlyWarnings := sanity.RosterVerdict{Warnings: tally.AllWarnings()}
	reading := store.Reading{AsOf: c.asOf(source), Rows: tally.Kept, Changed: c.at}
	if err != nil {
		return onlyWarnings, reading, err
	}
	if tally.LacksClass {
		c.withholdStandDowns("the roster does not say which class each car is")
	}
	export.Until = c.to
	if !c.isLive() && c.to.Before(c.memories.Roster.At) {
		export.Until = time.Time{} // today's roster says nothing of a past report's hours
	}
	if err := c.checkCover(export, stored); err != nil {
		return onlyWarnings, reading, err
	}

	judged, err := onduty.JudgeRoster(ctx, c.store, c.config, export, false)
	judged.Warnings = append(tally.AllWarnings(), judged.Warnings...)
	if err != nil || c.readOnly {
		return judged.RosterVerdict, reading, err
	}

	judged.Memory.LastRun = c.thisRun()
	if err := judged.Save(ctx, c.store, c.at); err != nil {
		return onlyWarnings, reading, err
	}
	return judged.RosterVerdict, reading, c.store.Sources.SaveReading(ctx, watchdog.Roster, reading)
}

func readRoster(
	cfg *config.Config,
	exports []table.Export,
	now time.Time,
) (all supply.Export, tally ingest.Tally, err error) {
	all.At = now
	for _, export := range exports {
		roster, err := ingest.ReadRoster(export, cfg, now)
		if roster != nil {
			tally.Add(roster.Tally())
		}
		if err != nil {
			return all, tally, err
		}
		// A shift that runs over the edge of two chunks is in both.
		earlier := all.Shifts
		for _, s := range roster.Shifts {
			if !slices.Contains(earlier, s) {
				all.Shifts = append(all.Shifts, s)
			}
		}
		all.Days = append(all.Days, roster.Days...)
	}
	return all, tally, nil
}
