package onduty

import (
	"context"
	"time"

	"github.com/limobot/limobot/config"
	"github.com/limobot/limobot/internal/calc/sanity"
	"github.com/limobot/limobot/internal/calc/supply"
	"github.com/limobot/limobot/internal/fleet"
	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/ingest"
	"github.com/limobot/limobot/internal/site/settings"
	"github.com/limobot/limobot/internal/store"
)

// ImportRoster stores a roster that a person has imported, and returns warnings of what was not believed.
// Any change to hours that are over is believed. If the export is marked Whole, every change is.
func ImportRoster(ctx context.Context, db *store.Store, c *config.Config, export supply.Export) ([]string, error) {
	const trustPast = true
	roster, err := judgeBetweenRuns(ctx, db, c, export, trustPast)
	if err != nil {
		return nil, err
	}
	if export.Whole {
		roster.believeAll()
	}

	warnings := roster.Warnings
	for _, doubt := range roster.Memory.Doubts(roster.export.At) {
		if doubt.Touches(roster.export.Extent()) {
			warnings = append(warnings, "in doubt: "+doubt.What+" If that is right, import it again with --replace")
		}
	}
	return warnings, roster.Save(ctx, db, roster.seenAt)
}

// RefreshRoster reads the site's roster again and stores it, if it is a file. A roster that a robot must fetch is left
// to the hourly run.
func RefreshRoster(ctx context.Context, db *store.Store, c *config.Config, at time.Time) error {
	if c.Roster.File == "" {
		return nil
	}
	file, err := table.Load(c.Roster.File)
	if err != nil {
		return err
	}
	read, err := ingest.ReadRoster(file, c, at)
	if err != nil {
		return err
	}

	const trustPast = false
	roster, err := judgeBetweenRuns(ctx, db, c, supply.Export{Shifts: read.Shifts, Days: read.Days, At: at}, trustPast)
	if err != nil {
		return err
	}
	if err := roster.checkThinning(c); err != nil {
		return err
	}
	return roster.Save(ctx, db, roster.seenAt)
}

// importedRoster is a roster that a command or a page has read, between the hourly runs.
type importedRoster struct {
	JudgedRoster
	export supply.Export
	// memoryBefore is what the checks remembered before this roster came.
	memoryBefore sanity.RosterMemory
	// seenAt is the time that its edits are stored under.
	seenAt time.Time
}

// judgeBetweenRuns judges an export as the last run would have judged it, whatever time the command is for.
func judgeBetweenRuns(
	ctx context.Context, db *store.Store, c *config.Config, export supply.Export, trustPast bool,
) (importedRoster, error) {
	memories, err := db.Sources.Memories(ctx)
	if err != nil {
		return importedRoster{}, err
	}
	r := importedRoster{export: export, memoryBefore: memories.Roster, seenAt: export.At}
	lastRun := r.memoryBefore.At.In(c.Zone())
	if r.followsARun() {
		r.export.At = lastRun
	}
	// Its edits must not seem older than those that the last run saw.
	if r.memoryBefore.Live {
		r.seenAt = time.Now()
	} else if lastRun.After(r.seenAt) {
		r.seenAt = lastRun
	}

	r.JudgedRoster, err = JudgeRoster(ctx, db, c, r.export, trustPast)
	if err != nil {
		return importedRoster{}, err
	}
	if !r.followsARun() { // no roster has been trusted yet, so there is nothing to doubt this one by
		r.believeAll()
	}
	return r, nil
}

func (r *importedRoster) followsARun() bool { return !r.memoryBefore.At.IsZero() }

// believeAll replaces the verdict by one that accepts the whole export, and ends the doubts about its days.
func (r *importedRoster) believeAll() {
	r.RosterVerdict = sanity.RosterVerdict{Shifts: r.export.ApplyTo(r.stored), Memory: r.memoryBefore}
	r.Memory.Forget(r.export.Extent())
}

// checkThinning refuses a roster that has lost so many rows that the hourly run would refuse it.
func (r *importedRoster) checkThinning(c *config.Config) error {
	if !r.followsARun() || len(c.Fleet.Rotations) > 0 {
		return nil
	}
	from := fleet.HourOf(r.export.At)
	return sanity.CheckThinning(r.Shifts, r.stored, from, from.Add(c.Advice.Horizon), settings.CheckLimits(c))
}
